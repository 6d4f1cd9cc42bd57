package scenarios_test

import (
	"crypto"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"flag"
	"fmt"
	"math/big"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// certificateOf returns a certificate of any key, in base64. Nothing checks who signed it.
func certificateOf(t *testing.T, key crypto.PublicKey) string {
	t.Helper()
	template := &x509.Certificate{SerialNumber: big.NewInt(1)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key, ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	if err != nil {
		t.Fatal(err)
	}
	return base64.StdEncoding.EncodeToString(der)
}

func rsaKeyOf(bits int) *rsa.PublicKey {
	return &rsa.PublicKey{N: new(big.Int).SetBit(big.NewInt(1), bits-1, 1), E: 65537}
}

func entity(id, attributes, children string) string {
	return `<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="` + id + `"><SPSSODescriptor ` + attributes + `>` +
		children + `</SPSSODescriptor></EntityDescriptor>`
}

func keyDescriptor(certificate string) string {
	return `<KeyDescriptor><KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data><X509Certificate>` + certificate +
		`</X509Certificate></X509Data></KeyInfo></KeyDescriptor>`
}

func listing(metadata, keys string) string {
	return header + fmt.Sprintf("login: {service_providers: [{metadata: '%s', %s}]}", metadata, keys)
}

func TestMetadataIsReadAsSAMLDefinesIt(t *testing.T) {
	good, edwards := certificateOf(t, rsaKeyOf(2048)), certificateOf(t, make(ed25519.PublicKey, ed25519.PublicKeySize))
	consumer := func(path, attributes string) string {
		return `<AssertionConsumerService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST" Location="https://example.com/` + path + `" ` + attributes + `/>`
	}
	wrapped := `<EntitiesDescriptor><Extensions><a/></Extensions>` + entity("a", "", "") +
		`<EntitiesDescriptor>` + entity("b", `WantAssertionsSigned="1"`, "") + `</EntitiesDescriptor></EntitiesDescriptor>`
	type provider = *scenarios.ServiceProvider
	for text, holds := range map[string]func(provider) bool{
		listing(wrapped, "entity_id: b"):                                            func(p provider) bool { return p.SignAssertions },
		listing(wrapped, "entity_id: b, sign_assertions: false"):                    func(p provider) bool { return !p.SignAssertions },
		listing(entity("a", "", keyDescriptor(edwards)), ""):                        func(p provider) bool { return p.AllowUnsigned },
		listing(entity("a", `AuthnRequestsSigned="true"`, keyDescriptor(good)), ""): func(p provider) bool { return !p.AllowUnsigned },
		listing(entity("a", "", ""), "certificates: "+good):                         func(p provider) bool { return !p.AllowUnsigned },
		listing(entity("a", "", keyDescriptor(edwards)+keyDescriptor(good)), "encrypt: true"): func(p provider) bool {
			return p.Encryption().PublicKeyAlgorithm == x509.RSA
		},
		listing(entity("a", "", consumer("no", `index="1" isDefault="false"`)+consumer("yes", `index="2"`)), ""): func(p provider) bool {
			return p.ACSURLs[0] == "https://example.com/yes" && p.ACSIndexes[0] == 2
		},
	} {
		s := read(t, text)
		if p := &s.Login.ServiceProviders[0]; !holds(p) {
			t.Errorf("%s\ngives %+v", text, p)
		}
		checkRoundTrip(t, s)
	}
	for text, want := range map[string]string{
		listing(wrapped, ""):                                                                      `2 service providers, such as "a" and "b": pick one with entity_id`,
		listing("<EntitiesDescriptor/>", ""):                                                      "no SPSSODescriptor",
		listing(entity("a", "", keyDescriptor(edwards)), "encrypt: true"):                         "cannot be encrypted for the certificate: its key is Ed25519",
		listing(entity("a", "", keyDescriptor(certificateOf(t, rsaKeyOf(512)))), "encrypt: true"): "has 512 bits",
		listing(entity("a", `AuthnRequestsSigned="true"`, keyDescriptor(edwards)), ""):            "no signature can be checked",
		header + "dialect: {limits_in: upgrade}":                                                  "goes with Deny",
	} {
		_, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(text))
		if got := mistakesOf(t, err).Error(); !strings.Contains(got, want) || !strings.HasPrefix(got, "s.yaml:3:") {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestClaimToSignWithNoKeyIsAMistake(t *testing.T) {
	keyless := entity("a", `AuthnRequestsSigned="true"`, "")
	_, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(listing(keyless, "")))
	if want := `"a" claims to sign its logins`; !strings.Contains(mistakesOf(t, err)[0].Message, want) {
		t.Errorf("got %v, want %s", err, want)
	}
	for _, mend := range []string{"allow_unsigned: true", "certificates: " + certificateOf(t, rsaKeyOf(2048))} {
		checkRoundTrip(t, read(t, listing(keyless, mend)))
	}
}

func TestNegativeSerialNumberIsKept(t *testing.T) {
	s := load(t, "../simulator/testdata/wire/sp-negative-serial.yaml")
	p := &s.Login.ServiceProviders[0]
	if certificate := p.Signing()[0]; certificate.SerialNumber.Sign() >= 0 || base64.StdEncoding.EncodeToString(certificate.Raw) != p.Certificates[0] {
		t.Errorf("the certificate changed: its serial number is %v", certificate.SerialNumber)
	}
	checkRoundTrip(t, s)
}

func TestDialectRoundTrips(t *testing.T) {
	s := read(t, header+"dialect: {unknown_rating: ignore, resource_id: echo, bearer_401: true, name_id: opaque, limits_in: log, sign_logins: both, sign_decisions: none}")
	checkRoundTrip(t, s)
	if d := read(t, marshal(t, s)).Dialect; !reflect.DeepEqual(d, s.Dialect) {
		t.Errorf("got %+v", d)
	}
}

func FuzzMetadata(f *testing.F) {
	// The fuzzer shrinks each input that reaches new code, by default for a minute. Nearly every change
	// to metadata does, so it would do little else.
	if limit := flag.Lookup("test.fuzzminimizetime"); limit.Value.String() == limit.DefValue {
		if err := limit.Value.Set("5x"); err != nil {
			f.Fatal(err)
		}
	}
	for _, name := range []string{"sp-wrapped.xml", "sp-negative-serial.xml"} {
		seed, err := os.ReadFile("../simulator/testdata/wire/" + name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(seed))
	}
	f.Fuzz(func(t *testing.T, metadata string) {
		quoted, _ := json.Marshal(metadata)
		s, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(header+`login: {service_providers: [{metadata: `+string(quoted)+`}]}`))
		if err == nil {
			checkRoundTrip(t, s)
		}
	})
}
