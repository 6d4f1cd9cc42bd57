package punctual

import (
	"testing"
	"time"
)

func TestArrivalIsWhenTheDataCame(t *testing.T) {
	t.Parallel()
	client, server := listen(t)()
	// The kernel starts to stamp a moment after it is first asked to.
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); {
		sent := time.Now()
		_, err := client.Write([]byte("x"))
		must(t, err)
		time.Sleep(20 * time.Millisecond)
		_, err = server.Read(make([]byte, 1))
		must(t, err)
		takenUp := time.Now()
		arrived := server.Arrival(takenUp)
		if arrived.Before(sent.Add(-time.Millisecond)) || !server.Arrival(sent.Add(-time.Second)).Equal(sent.Add(-time.Second)) {
			t.Fatalf("sent at 0, taken up at %v, and said to arrive at %v", takenUp.Sub(sent), arrived.Sub(sent))
		}
		if takenUp.Sub(arrived) > 10*time.Millisecond {
			return
		}
	}
	t.Error("the time in the socket never counted")
}

// This one is for the race detector, to which only the socket orders the two goroutines.
func TestAReadFollowsItsWrite(t *testing.T) {
	client, server := listen(t)()
	shared := 0
	go func() {
		shared = 1
		_, _ = client.Write([]byte("x"))
	}()
	_, err := server.Read(make([]byte, 1))
	if must(t, err); shared != 1 {
		t.Error("the read came before the write")
	}
}
