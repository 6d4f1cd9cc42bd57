package exchange

import (
	"net/http"
)

// Header returns the answer's headers.
func (x *Exchange) Header() http.Header { return x.reply.Header }

// WriteHeader sets the answer's status.
func (x *Exchange) WriteHeader(status int) { x.reply.Status = status }

// Write adds to the answer's body.
func (x *Exchange) Write(p []byte) (int, error) {
	x.reply.Body = append(x.reply.Body, p...)
	return len(p), nil
}

// Answer sets the whole answer, and takes body over.
func (x *Exchange) Answer(status int, contentType string, body []byte) {
	x.reply.Header["Content-Type"] = []string{contentType}
	x.reply.Status, x.reply.Body = status, body
}

// Refuse answers with a sentence in plain text, and notes it in the journal. Before [Exchange.Inject] it is a guard's refusal.
func (x *Exchange) Refuse(status int, why string) {
	x.Guarded()
	x.Entry.Note = why
	x.reply.Header.Set("X-Content-Type-Options", "nosniff")
	x.Answer(status, "text/plain; charset=utf-8", []byte(why+"\n"))
}
