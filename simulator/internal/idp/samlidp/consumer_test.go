package samlidp_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
)

func TestSAMLConsumerIndex(t *testing.T) {
	t.Parallel()
	service := func(attributes, path string) string {
		return `<AssertionConsumerService ` + attributes + ` Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST" Location="` + logintest.Provider + path + `"/>`
	}
	metadata := `<EntityDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" entityID="urn:metadata"><SPSSODescriptor>` +
		service(`index="3"`, "/a") + service(`index="7" isDefault="true"`, "/b") + `</SPSSODescriptor></EntityDescriptor>`
	sim := keytest.Start(t, logintest.Scenario(`login:
  service_providers:
    - metadata: '`+metadata+`'
    - {entity_id: "urn:two", acs_urls: ["https://sp.example.com/a", "https://sp.example.com/b"]}
    - {entity_id: "urn:one", acs_urls: ["https://sp.example.com/a"]}`))
	ask := func(issuer, index string) logintest.Page {
		attributes := `IsPassive="true" AssertionConsumerServiceIndex="` + index + `"`
		return logintest.NewAgent(t).Post(sim.URL+"/saml/sso", logintest.Post(logintest.Message("AuthnRequest", issuer, attributes, "")))
	}
	for _, c := range []struct{ issuer, index, want string }{
		{"urn:metadata", "3", "/a"}, {"urn:metadata", "7", "/b"}, {"urn:metadata", "", "/b"},
		{"urn:two", "0", "/a"}, {"urn:two", "1", "/b"}, {"urn:one", "1", "/a"},
	} {
		if page := ask(c.issuer, c.index); page.Action != logintest.Provider+c.want {
			t.Errorf("%v: the answer goes to %q", c, page.Action)
		}
	}
	logintest.WantRefusal(t, sim, ask("urn:metadata", "0"), `"0" is not among the acs_indexes of "urn:metadata", which are "7", "3"`)
	logintest.WantRefusal(t, sim, ask("urn:two", "first"), `"first" is not among the acs_indexes`)

	uneven := logintest.Scenario("login: {service_providers: [{entity_id: a, acs_urls: '" + logintest.ACS + "', acs_indexes: [1, 2]}]}")
	if _, err := (scenarios.Loader{}).Upload([]byte(uneven)); err == nil || !strings.Contains(err.Error(), "one index for each") {
		t.Errorf("two indexes for one URL: %v", err)
	}
}
