package journal

import (
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// Writer is the observer that writes the exchanges between two resets into a journal.
type Writer struct{ journal *Journal }

// Writer returns a new writer.
func (j *Journal) Writer() *Writer { return &Writer{j} }

// Waiting shows an exchange as pending.
func (w *Writer) Waiting(r *exchange.Record) { w.Finished(r) }

// Finished writes an exchange's entry, with its messages, and gives the record the entry's id.
func (w *Writer) Finished(r *exchange.Record) {
	if r.Entry.Request == "" {
		r.Entry.Request = requestHead(r.Request)
	}
	entry := &stored{Entry: r.Entry, requestBody: clipped(asUTF8(r.Request, r.Body))}
	if r.Reply != nil {
		entry.Response, entry.responseBody = responseHead(r.Reply), clipped(r.Reply.Body)
	}
	w.journal.record(entry, w)
	r.Entry.ID = entry.ID
}
