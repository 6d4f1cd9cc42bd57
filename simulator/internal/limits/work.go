package limits

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"
)

// ordinarySize is the most bytes of a request that never waits.
const ordinarySize = 16 << 10

// Work is the process's one semaphore for large work. Parsing YAML, and parsing and signing XML, take over a hundred
// times the text's size in memory, and doing more of that at once makes none of it quicker.
type Work struct{ bytes *semaphore.Weighted }

// NewWork lets work on up to [LargestBody] bytes go on at once.
func NewWork() *Work { return &Work{semaphore.NewWeighted(LargestBody)} }

// Begin waits until there is room for work on so many bytes. end must be called before any wait on a client, a fault
// or an MVPD, and may be called again. The error is the context's.
func (w *Work) Begin(ctx context.Context, bytes int) (end func(), err error) {
	if bytes <= ordinarySize {
		return func() {}, nil
	}
	weight := int64(min(bytes, LargestBody))
	// Free room is taken also by a client that has closed its sending side, which ends its context, and still reads.
	if !w.bytes.TryAcquire(weight) {
		if err := w.bytes.Acquire(ctx, weight); err != nil {
			return func() {}, err
		}
	}
	return sync.OnceFunc(func() { w.bytes.Release(weight) }), nil
}
