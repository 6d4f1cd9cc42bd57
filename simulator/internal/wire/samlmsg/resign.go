package samlmsg

import (
	"cmp"
	"slices"

	dsig "github.com/russellhaering/goxmldsig"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Resign signs the samlp:Response in a document, in place of the signatures that it has. It signs under SignNone too.
// The result has no XML declaration and no comments.
func (s Sealer) Resign(document []byte) ([]byte, error) {
	root, err := Parse(document)
	if err != nil {
		return nil, err
	}
	response := first(root, ProtocolNamespace, "Response")
	if response == nil {
		return nil, ErrNoResponse
	}
	assertions := children(response, AssertionNamespace, "Assertion")
	for _, signed := range append(slices.Clip(assertions), response) {
		for _, signature := range children(signed, dsig.Namespace, "Signature") {
			signed.RemoveChild(signature)
		}
	}
	if s.Placement == scenarios.SignNone {
		s.Placement = scenarios.SignResponse
	}
	if err := s.seal(response, cmp.Or(assertions...)); err != nil {
		return nil, err
	}
	return Marshal(root), nil
}
