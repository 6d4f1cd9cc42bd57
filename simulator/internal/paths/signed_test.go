package paths_test

import (
	"strconv"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func TestPathsThatAServiceProviderMustSign(t *testing.T) {
	t.Parallel()
	store, err := keys.Open("")
	if err != nil {
		t.Fatal(err)
	}
	pair, err := store.Signing()
	if err != nil {
		t.Fatal(err)
	}
	p := newPathPlayer(t, pathsLineup+`rules: [{when: {requestor: acme}, then: {decision: Deny}}]
dialect: {verify_queries: true, strict: true}
login: {service_providers: [{entity_id: "urn:example:sp", acs_urls: "https://sp.example.com/acs", certificates: `+strconv.Quote(string(pair.CertificatePEM()))+"}]}")
	for _, path := range p.reachable() {
		envelope, err := samlmsg.Parse([]byte(path.Request))
		if err != nil || path.SignAs != "urn:example:sp" {
			t.Fatalf("%s: to be signed as %q: %v", path.ID, path.SignAs, err)
		}
		query := samlmsg.Find(envelope, samlmsg.XACMLProtocolNamespace, "XACMLAuthzDecisionQuery")
		if err := (samlmsg.Sealer{Keys: store}).Sign(query); err != nil {
			t.Fatal(err)
		}
		path.Request = string(xacml.AppendEnvelope(nil, samlmsg.Marshal(query)))
		p.take(path)
	}
	if got := p.coverage(); got.Percent != 100 {
		t.Errorf("missed %v", got.Missed)
	}
}
