package samlidp

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

const sampleRequest = `<AuthnRequest xmlns="urn:oasis:names:tc:SAML:2.0:protocol" ID="_1" Version="2.0" IssueInstant="2030-01-01T00:00:00Z" IsPassive="true">` +
	`<Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">sp</Issuer><Scoping><IDPList><IDPEntry ProviderID="a"/></IDPList></Scoping></AuthnRequest>`

func bomb() string { return samlmsg.Deflate([]byte(strings.Repeat(" ", 16<<20))) }

func TestBombIsNotInflated(t *testing.T) {
	parameter := bomb()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := decode(parameter, "AuthnRequest")
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, errTooLarge) || allocated > 4<<20 {
		t.Errorf("got %v after allocating %d bytes", err, allocated)
	}
}

func BenchmarkRefuseBomb(b *testing.B) {
	parameter := bomb()
	for b.Loop() {
		if _, err := decode(parameter, "AuthnRequest"); !errors.Is(err, errTooLarge) {
			b.Fatal(err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(sampleRequest)
	var unread strings.Builder
	for i := range 2 * maxUnread {
		fmt.Fprintf(&unread, "<Unread%d/>", i)
	}
	f.Add(strings.Replace(sampleRequest, "<Scoping>", unread.String()+"<Scoping>", 1))
	f.Add(samlmsg.Deflate([]byte(sampleRequest)))
	f.Fuzz(func(t *testing.T, text string) {
		for _, parameter := range []string{text, samlmsg.Deflate([]byte(text))} {
			root, err := decode(parameter, "AuthnRequest")
			if err != nil {
				continue
			}
			r := &request{Visit: &signin.Visit{Exchange: &exchange.Exchange{Record: exchange.Record{Entry: &client.Entry{}}}}}
			if err := r.identify(root); err == nil && (r.issuer == "" || r.id == "") {
				t.Errorf("issuer %q and id %q with no error", r.issuer, r.id)
			}
			err = r.read()
			if len(r.Entry.Departures) > maxUnread {
				t.Errorf("%d departures", len(r.Entry.Departures))
			}
			if text == sampleRequest && (err != nil || !r.message.IsPassive || len(r.message.IDPEntries) != 1) {
				t.Errorf("the sample is read as %+v, with %v", r.message, err)
			}
		}
	})
}
