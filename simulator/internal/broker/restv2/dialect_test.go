package restv2_test

import (
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

func TestTheBrokerCopesWithEachDialect(t *testing.T) {
	t.Parallel()
	for _, dialect := range []string{
		"strict: true, bearer_401: true", "sign_logins: assertion", "sign_decisions: assertion, sign: both", "resource_id: echo", "limits_in: re-authz",
		"name_id: opaque, attribute_names: {subject-token: none, 'urn:cablelabs:olca:1.0:attribute:subscriber:identifier': none}",
	} {
		a := start(t, tiny+"broker: {authorization: soap}\ndialect: {"+dialect+"}").signIn("alice")
		a.authorize("News", "permit")
		decisions := a.decisions("preauthorize", mrss("Cinema", "", "18A"), mrss("Cinema", "", "U"))
		same(t, dialect, decisions[0].outcome()+" "+decisions[1].outcome(), "preauthorization_denied_by_mvpd permit")
	}
}

func TestOneSubscriberAtTwoProxiedMVPDs(t *testing.T) {
	t.Parallel()
	a := start(t, tiny+"login: {proxied: [{id: Pine}, {id: Oak}]}\nbroker: {authorization: soap}\ndialect: {attribute_names: {subject-token: none}}")
	pine, oak := a.using("Pine").signIn("alice"), a.using("Oak").signIn("alice")
	pine.authorize("News", "permit")
	oak.authorize("News", "permit")
}

func TestTheBrokerFollowsRenamedAttributesAndObligations(t *testing.T) {
	t.Parallel()
	const renamed = `permit: {ttl: 90s}
dialect:
  attribute_ids: {subject_token: "urn:example:ticket", subject_id: "urn:example:user", resource: "urn:example:asset"}
  obligation_ids: {log: "urn:example:count", re-authz: "urn:example:ttl", restrict-pc: "urn:example:pin"}
`
	outside := keytest.Start(t, tiny+renamed)
	for _, settings := range []string{"authorization: xacml", "authorization: soap", "pdp_url: '" + outside.URL + "/xacml'"} {
		a := frontOf(t, settings, renamed).login("alice")
		same(t, settings+": the TTL", a.authorize("News", "permit").ttl(), 90*time.Second)
		same(t, settings+": reports", len(must(a.control.Reports(t.Context()))(t).Reports), 1)
		a.authorize("late", "authorization_denied_by_parental_controls")
	}
}
