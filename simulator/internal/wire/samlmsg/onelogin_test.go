//go:build ci

package samlmsg_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

func TestOneloginJudgesLogins(t *testing.T) {
	const python = "/usr/bin/python3"
	if _, ok := run(t, nil, python, "-c", "import onelogin.saml2.response"); !ok {
		t.Skip("python3-onelogin-saml2 is not installed")
	}
	encrypted := theirs().Certificate
	for s, refusal := range map[*samlmsg.Sealer]string{
		{}:                                 "",
		{Placement: samlmsg.SignAssertion}: "",
		{Placement: samlmsg.SignBoth}:      "",
		{EncryptFor: encrypted}:            "",
		{Placement: samlmsg.SignAssertion, EncryptFor: encrypted}: "",
		{Placement: samlmsg.SignBoth, EncryptFor: encrypted}:      "",
		{Flaw: samlmsg.BadSignature}:                              "Signature validation failed",
		{Flaw: samlmsg.WrongKey}:                                  "Signature validation failed",
		{Flaw: samlmsg.Unsigned}:                                  "No Signature found",
		{Flaw: samlmsg.Expired}:                                   "expired",
		{Flaw: samlmsg.NotYetValid}:                               "not yet valid",
		{Flaw: samlmsg.WrongAudience}:                             "not a valid audience",
		{Flaw: samlmsg.WrongIssuer}:                               "Invalid issuer",
		{Flaw: samlmsg.WrongInResponseTo}:                         "InResponseTo",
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
