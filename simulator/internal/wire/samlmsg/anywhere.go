package samlmsg

import "errors"

// OpenSignedAnywhere is [Expectation.Open] for a sender who has not said what it signs. It ignores
// Signed, and takes a signature on the response or on its assertion.
func (e *Expectation) OpenSignedAnywhere(document []byte) (*Received, error) {
	want := *e
	want.Signed = SignResponse
	received, err := want.Open(document)
	if !errors.Is(err, ErrUnsigned) {
		return received, err
	}
	want.Signed = SignAssertion
	return want.Open(document)
}
