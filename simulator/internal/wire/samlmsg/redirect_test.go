package samlmsg_test

import (
	"crypto"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/base64"
	"net/url"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

func TestSignRedirectSignsInTheBindingsOrder(t *testing.T) {
	const unsigned = "RelayState=a+b&SAMLResponse=x%2By&tenant=1"
	signed := must(samlmsg.Sealer{Keys: store()}.SignRedirect(unsigned))
	digest := sha256.Sum256([]byte("SAMLResponse=x%2By&RelayState=a+b&SigAlg=http%3A%2F%2Fwww.w3.org%2F2001%2F04%2Fxmldsig-more%23rsa-sha256"))
	signature := must(base64.StdEncoding.DecodeString(must(url.ParseQuery(signed)).Get("Signature")))
	if err := rsa.VerifyPKCS1v15(&ours().Key.PublicKey, crypto.SHA256, digest[:], signature); err != nil || !strings.HasPrefix(signed, unsigned+"&SigAlg=") {
		t.Errorf("%v: %s", err, signed)
	}
	for flaw, want := range map[scenarios.FailureKind]string{scenarios.FailUnsigned: "no signature", scenarios.FailBadSignature: "fits no", scenarios.FailWrongKey: "fits no"} {
		wantError(t, samlmsg.VerifyRedirect(must(samlmsg.Sealer{Keys: store(), Flaw: flaw}.SignRedirect(unsigned)), trust(ours())), want)
	}
}

func TestVerifyRedirectTakesTheOctetsAsSent(t *testing.T) {
	const request, relay, method = "SAMLRequest=x%2by", "RelayState=a%20b", "SigAlg=http%3a%2f%2fwww.w3.org%2f2000%2f09%2fxmldsig%23rsa-sha1"
	digest := sha1.Sum([]byte(request + "&" + relay + "&" + method))
	value := base64.StdEncoding.EncodeToString(must(rsa.SignPKCS1v15(nil, theirs().Key, crypto.SHA1, digest[:])))
	signature := "Signature=" + url.QueryEscape(value)
	for _, c := range []struct {
		parameters []string
		refusal    string
	}{
		{[]string{request, relay, method, signature}, ""},
		{[]string{"Signature=" + value, method, "tenant=1", relay, request}, ""},
		{[]string{request, "RelayState=a+b", method, signature}, "fits no trusted certificate"},
		{[]string{request, method, signature}, "fits no trusted certificate"},
		{[]string{"Relay%53tate=other", request, relay, method, signature}, "RelayState twice"},
		{[]string{"SAMLResponse=z", request, relay, method, signature}, "either SAMLRequest or SAMLResponse"},
		{[]string{request, relay, signature}, "no SigAlg"},
		{[]string{request, relay, method}, "no signature"},
		{[]string{request, relay, method, "Signature=%"}, "cannot read Signature"},
	} {
		err := samlmsg.VerifyRedirect(strings.Join(c.parameters, "&"), trust(ours(), theirs()))
		if c.refusal != "" {
			wantError(t, err, c.refusal)
		} else if err != nil {
			t.Errorf("%v: %v", c.parameters, err)
		}
	}
}
