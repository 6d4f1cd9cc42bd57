package fault

import (
	"net"
	"testing"
	"time"
)

func TestArrivalIsWhenTheDataCame(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	sender, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer sender.Close()
	receiver, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer receiver.Close()

	time.Sleep(300 * time.Millisecond)
	sent := time.Now()
	_, _ = sender.Write([]byte("x"))
	if _, err := receiver.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	time.Sleep(200 * time.Millisecond)
	takenUp := time.Now()
	arrived := (&Line{Client: WithSocket(t.Context(), receiver)}).Arrival(takenUp)
	// A virtual machine can miss several ticks, so the bounds are wide.
	if arrived.Before(sent.Add(-100*time.Millisecond)) || !arrived.Before(takenUp) {
		t.Errorf("sent at 0, taken up at %v, and said to arrive at %v", takenUp.Sub(sent), arrived.Sub(sent))
	}
}
