package restv2_test

import "testing"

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
