package samlmsg_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

func expecting(signed scenarios.SignaturePlacement) *samlmsg.Expectation {
	h := header()
	return &samlmsg.Expectation{
		RequestID: h.InResponseTo, Audiences: []string{h.Audience}, Issuers: []string{h.Issuer}, Signed: signed, Certificates: trust(ours()),
	}
}

func TestOpenInsistsOnThePlacement(t *testing.T) {
	t.Parallel()
	meets := map[scenarios.SignaturePlacement][]scenarios.SignaturePlacement{
		scenarios.SignNone:      {scenarios.SignNone},
		scenarios.SignResponse:  {scenarios.SignNone, scenarios.SignResponse},
		scenarios.SignAssertion: {scenarios.SignNone, scenarios.SignAssertion},
		scenarios.SignBoth:      {scenarios.SignNone, scenarios.SignResponse, scenarios.SignAssertion, scenarios.SignBoth},
	}
	for sent, met := range meets {
		doc := login(samlmsg.Sealer{Keys: store(), Placement: sent})
		for wanted := range meets {
			got, err := expecting(wanted).Open(doc)
			switch {
			case !slices.Contains(met, wanted):
				if !errors.Is(err, samlmsg.ErrUnsigned) {
					t.Errorf("%s for %s: %v", sent, wanted, err)
				}
			case err != nil || got.Assertion.NameID != "alice" || got.Assertion.Validity() != 5*time.Minute:
				t.Errorf("%s for %s: %+v, %v", sent, wanted, got, err)
			}
		}
	}
}

func TestOpenNamesEachFlaw(t *testing.T) {
	t.Parallel()
	for flaw, cause := range map[scenarios.FailureKind]string{
		scenarios.FailBadSignature: "sign", scenarios.FailWrongKey: "another key", scenarios.FailExpired: "expired", scenarios.FailNotYetValid: "not valid before",
		scenarios.FailWrongAudience: "audience", scenarios.FailWrongIssuer: "issuer", scenarios.FailWrongInResponseTo: "in response to",
	} {
		for _, placement := range []scenarios.SignaturePlacement{scenarios.SignResponse, scenarios.SignAssertion, scenarios.SignNone} {
			_, err := expecting(placement).Open(login(samlmsg.Sealer{Keys: store(), Placement: placement, Flaw: flaw}))
			wantError(t, err, cause)
		}
	}
}

func TestOpenGoesByTheReceiversTime(t *testing.T) {
	t.Parallel()
	doc, want := login(samlmsg.Sealer{Keys: store()}), expecting(scenarios.SignResponse)
	want.Now = time.Now().Add(time.Hour)
	_, err := want.Open(doc)
	wantError(t, err, "expired")
	want.Skew = 2 * time.Hour
	if _, err := want.Open(doc); err != nil {
		t.Errorf("within the skew: %v", err)
	}
}

func TestOpenRefusesAnUnsignedAssertion(t *testing.T) {
	t.Parallel()
	doc := login(samlmsg.Sealer{Keys: store(), Placement: scenarios.SignAssertion})
	doc = bytes.Replace(doc, []byte("</samlp:Response>"), []byte(`<saml:Assertion ID="_added"/></samlp:Response>`), 1)
	_, err := expecting(scenarios.SignAssertion).Open(doc)
	wantError(t, err, "2 assertions")
}

func TestOpenTellsARefusalFromNoResponse(t *testing.T) {
	t.Parallel()
	sealer, want := samlmsg.Sealer{Keys: store(), Placement: scenarios.SignAssertion}, expecting(scenarios.SignAssertion)
	_, err := want.Open(must(sealer.Response(header(), samlmsg.Status{Code: samlmsg.Responder, Message: "no"}, nil)))
	if !errors.Is(err, samlmsg.StatusError{Code: samlmsg.Responder, Message: "no"}) {
		t.Errorf("a refusal: %v", err)
	}
	if _, err := want.Open([]byte(permit)); !errors.Is(err, samlmsg.ErrNoResponse) {
		t.Errorf("bare XACML: %v", err)
	}
}

func TestEachAudienceRestrictionMustHold(t *testing.T) {
	t.Parallel()
	const end, another = "</saml:Conditions>", "<saml:AudienceRestriction><saml:Audience>urn:example:other</saml:Audience></saml:AudienceRestriction>"
	document := bytes.Replace(login(samlmsg.Sealer{Placement: scenarios.SignNone}), []byte(end), []byte(another+end), 1)
	_, err := expecting(scenarios.SignNone).Open(document)
	wantError(t, err, "urn:example:other")
}
