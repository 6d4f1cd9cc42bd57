//go:build ci

package samlmsg_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

func TestOneloginJudgesLogins(t *testing.T) {
	const python = "/usr/bin/python3"
	if _, ok := run(t, nil, python, "-c", "import onelogin.saml2.response"); !ok {
		t.Skip("python3-onelogin-saml2 is not installed")
	}
	encrypted := theirs().Certificate
	for s, refusal := range map[*samlmsg.Sealer]string{
		{}:                                   "",
		{Placement: scenarios.SignAssertion}: "",
		{Placement: scenarios.SignBoth}:      "",
		{EncryptFor: encrypted}:              "",
		{Placement: scenarios.SignAssertion, EncryptFor: encrypted}: "",
		{Placement: scenarios.SignBoth, EncryptFor: encrypted}:      "",
		{Flaw: scenarios.FailBadSignature}:                          "Signature validation failed",
		{Flaw: scenarios.FailWrongKey}:                              "Signature validation failed",
		{Flaw: scenarios.FailUnsigned}:                              "No Signature found",
		{Flaw: scenarios.FailExpired}:                               "expired",
		{Flaw: scenarios.FailNotYetValid}:                           "not yet valid",
		{Flaw: scenarios.FailWrongAudience}:                         "not a valid audience",
		{Flaw: scenarios.FailWrongIssuer}:                           "Invalid issuer",
		{Flaw: scenarios.FailWrongInResponseTo}:                     "InResponseTo",
	} {
		t.Run(fmt.Sprintf("%s%s,encrypted=%t", s.Placement, s.Flaw, s.EncryptFor != nil), func(t *testing.T) {
			t.Parallel()
			s.Keys = store()
			output, _ := run(t, login(*s), python, "testdata/service_provider.py",
				file(t, ours().CertificatePEM()), keyFile(t, theirs()), file(t, theirs().CertificatePEM()))
			var verdict struct{ Name, Refusal string }
			if err := json.Unmarshal(output, &verdict); err != nil {
				t.Fatalf("%v: %s", err, output)
			}
			if !strings.Contains(verdict.Refusal, refusal) || refusal == "" && verdict.Name != awkward {
				t.Errorf("got %q, want refusal %q", verdict, refusal)
			}
		})
	}
}
