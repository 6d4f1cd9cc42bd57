package punctual

import (
	"container/heap"
	"sync"
	"time"
)

// booking is the first write of an answer, and when it is due.
type booking struct {
	conn   *Conn
	due    time.Time
	answer Answer
	data   []byte
	// place is its index in the queue.
	place int
}

// outcome is how a booking ended. The socket may have taken only a part of the data, or none.
type outcome struct {
	sent      int
	abandoned bool
}

// timetable sends bookings when they are due. Go's scheduler has no priorities, so a goroutine that
// its own timer woke would queue behind every new request and the collector's work. Here whoever is
// running already sends what is due, on any connection, before it goes on with its own.
type timetable struct {
	mu    sync.Mutex
	queue queue
	// timer is for when nobody passes by. It is set for alarm, unless that is zero.
	timer *time.Timer
	alarm time.Time
}

func newTimetable() *timetable {
	t := &timetable{}
	t.timer = time.AfterFunc(time.Hour, t.ring)
	t.timer.Stop()
	return t
}

func (t *timetable) await(b *booking) outcome {
	if !t.add(b) {
		return outcome{abandoned: true}
	}
	t.sendDue()
	result := <-b.conn.settled
	t.sendDue()
	return result
}

func (t *timetable) add(b *booking) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !b.conn.ended {
		heap.Push(&t.queue, b)
	}
	return !b.conn.ended
}

// cancel abandons a connection's booking, and any that it makes later.
func (t *timetable) cancel(c *Conn) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if c.ended = true; c.queued != nil {
		heap.Remove(&t.queue, c.queued.place)
		c.settled <- outcome{abandoned: true}
	}
}

func (t *timetable) ring() {
	t.mu.Lock()
	t.alarm = time.Time{}
	t.mu.Unlock()
	t.sendDue()
}

// sendDue never waits for a client: what a socket has no room for is left to the connection's own goroutine.
func (t *timetable) sendDue() {
	for b := t.takeDue(); b != nil; b = t.takeDue() {
		b.answer.Sending()
		b.conn.settled <- outcome{sent: b.conn.socket.offer(b.data)}
	}
}

// takeDue returns the earliest booking if it is due, and otherwise sets the timer for it.
func (t *timetable) takeDue() *booking {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.queue) == 0 {
		return nil
	}
	first := t.queue[0]
	rest := time.Until(first.due)
	if rest <= 0 {
		heap.Pop(&t.queue)
		return first
	}
	if !first.due.Equal(t.alarm) {
		t.alarm = first.due
		t.timer.Reset(rest)
	}
	return nil
}

// queue is a [heap.Interface] with the earliest booking first.
type queue []*booking

func (q *queue) Len() int           { return len(*q) }
func (q *queue) Less(i, j int) bool { return (*q)[i].due.Before((*q)[j].due) }

func (q *queue) Swap(i, j int) {
	all := *q
	all[i], all[j] = all[j], all[i]
	all[i].place, all[j].place = i, j
}

func (q *queue) Push(added any) {
	b, _ := added.(*booking)
	b.place, b.conn.queued = len(*q), b
	*q = append(*q, b)
}

func (q *queue) Pop() any {
	all, last := *q, len(*q)-1
	b := all[last]
	*q, all[last], b.conn.queued = all[:last], nil, nil
	return b
}
