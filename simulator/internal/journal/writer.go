package journal

import (
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// Writer is the observer that writes the exchanges between two resets into a journal.
type Writer struct{ journal *Journal }

// Writer returns a new writer.
func (j *Journal) Writer() *Writer { return &Writer{j} }

// Waiting shows an exchange as pending, and gives it its id. The handler goes on with the entry, so the journal gets a copy.
func (w *Writer) Waiting(r *exchange.Record) {
	pending := transcribe(r)
	pending.Entry = new(*r.Entry)
	w.journal.record(pending, w)
	r.Entry.ID = pending.ID
}

// Finished writes an exchange's entry.
func (w *Writer) Finished(r *exchange.Record) { w.journal.record(transcribe(r), w) }
