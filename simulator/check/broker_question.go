package check

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	// startUp is what an adapter gets for its first answer, since it may have to compile or start a broker.
	startUp = time.Minute
	// grace is what it gets beyond the broker's own time, before it counts as stalled.
	grace = 10 * time.Second
)

// errStalled is the error of a question that was not answered in time.
var errStalled = errors.New("the adapter has not answered")

// reply is how a question ended.
type reply struct {
	answer Answer
	err    error
	took   time.Duration
}

// start numbers a question and puts it to the adapter.
func (r *brokerRun) start(ctx context.Context, q *Question) <-chan reply {
	r.questions++
	q.ID = r.questions
	replied, began := make(chan reply, 1), time.Now()
	// The adapter gets a copy, which it may sort or change.
	own := *q
	own.Resources = slices.Clone(q.Resources)
	go func() {
		got := reply{err: errors.New("the adapter's goroutine ended with no answer, as it does after t.Fatal")}
		defer func() {
			if cause := recover(); cause != nil {
				got.err = fmt.Errorf("the adapter panicked: %v", cause)
			}
			got.took = time.Since(began)
			replied <- got
		}()
		got.answer, got.err = r.adapter(ctx, own)
	}()
	return replied
}

// await waits for the answer to q.
func await(ctx context.Context, q Question, replied <-chan reply, limit time.Duration) reply {
	select {
	case got := <-replied:
		if got.err == nil {
			got.err = got.answer.validate(q)
		}
		return got
	case <-time.After(limit):
		return reply{took: limit, err: fmt.Errorf("%w question %d for %s: it must write one line for each question, and flush its output. "+
			"If the broker is only slow, give its timeout with --timeout", errStalled, q.ID, limit)}
	case <-ctx.Done():
		return reply{err: ctx.Err()}
	}
}

// patience is how long to wait for the answer to the latest question.
func (r *brokerRun) patience() time.Duration {
	if r.questions == 1 {
		return startUp + r.config.answerLimit()
	}
	return grace + r.config.answerLimit()
}

// put asks a question that no fault of the MVPD can hold up.
func (r *brokerRun) put(ctx context.Context, q *Question) reply {
	replied := r.start(ctx, q)
	return await(ctx, *q, replied, r.patience())
}
