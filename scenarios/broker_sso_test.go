package scenarios_test

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func TestASignOnKeyFromAFileOutlastsAPatch(t *testing.T) {
	public := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)).Public()
	der, err := x509.MarshalPKIXPublicKey(public)
	if err != nil {
		t.Fatal(err)
	}
	folder(t, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})), "s.yaml", header+
		"broker: {sso: [apple, platform], sso_keys: [{kind: platform, file: key.pem}], apple_mvpds: [{platform_mapping_id: a-tv, boarding_status: PICKER}]}")
	s, err := load(t, "s.yaml").WithBrokerPatch([]byte(`{"cache": false}`))
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := s.Broker.SSOKeys[0].Public().(ed25519.PublicKey); !got.Equal(public) {
		t.Errorf("got the key %v, want %v", got, public)
	}
	checkRoundTrip(t, s)
	_, err = s.WithBrokerPatch([]byte(`{"sso_keys": [{"kind": "platform", "file": "key.pem"}]}`))
	if err == nil || !strings.Contains(err.Error(), "can name no file") {
		t.Errorf("got %v for a file named over the API", err)
	}
}

func TestMistakesInSingleSignOn(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"broker: {sso: [aple]}":                                `apple`,
		"broker: {sso_keys: [{kind: apple, pem: x}]}":          "no token to check",
		"broker: {sso_keys: [{kind: platform}]}":               "one of pem and file",
		"broker: {sso_keys: [{kind: platform, pem: x}]}":       "not a public key",
		"broker: {apple_mvpds: [{mvpd: C}]}":                   `unknown MVPD "C"`,
		"broker: {apple_mvpds: [{mvpd: a}, {}]}":               "twice",
		"broker: {apple_mvpds: [{platform_mapping_id: b}]}":    `"B" has this platform mapping id too`,
		"broker: {apple_mvpds: [{boarding_status: SUPPORTD}]}": "SUPPORTED",
	} {
		_, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(header+"login: {proxied: [{id: B}]}\n"+text))
		if mistakes := mistakesOf(t, err); mistakes[0].Line != 4 || !strings.Contains(mistakes[0].Message, want) {
			t.Errorf("%s: got %v, want %q on line 4", text, err, want)
		}
	}
}
