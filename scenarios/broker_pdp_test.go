package scenarios_test

import (
	"strings"
	"testing"
)

const outsidePDP = header + "broker: {pdp_url: 'https://pdp.example.com', "

func TestSignedAnswersAreCheckedUnlessTheScenarioSaysOtherwise(t *testing.T) {
	checkMistakes(t, header+"broker: {authorization: soap, pdp_url: ‸'https://pdp.example.com'}",
		`nothing says who signs this PDP's answers: under broker in the scenario's file, add "pdp_metadata: FILE" to check them, or "verify_pdp: false"`)
	if read(t, outsidePDP+"authorization: soap, verify_pdp: false}").Broker.VerifiesPDP() {
		t.Error("verify_pdp: false is lost")
	}
}

func TestTheAPICannotTurnTheCheckOff(t *testing.T) {
	for patch, want := range map[string]string{
		`{"authorization": "soap"}`:                      "nothing says who signs",
		`{"authorization": "soap", "verify_pdp": false}`: "cannot be changed over the API",
	} {
		if _, err := read(t, outsidePDP+"cache: false}").WithBrokerPatch([]byte(patch)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", patch, err, want)
		}
	}
	apply(t, read(t, outsidePDP+"verify_pdp: false}"), patchBroker(`{"authorization": "soap"}`))
}
