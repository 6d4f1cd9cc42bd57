package restv2_test

import (
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const aliased = `version: 1
mvpd: {id: Tiny, aliases: [Old_TempPass_Cable, "*"]}
channels: {News: {}, Rest: {aliases: ["*"]}, Starred: {aliases: ["M*A*S*H"]}}
subscribers: [{id: alice, channels: [News, Rest], attributes: {who: alice}}, {id: bob, channels: [News, Starred], attributes: {who: bob}}]
broker:
  temp_passes: [{id: Preview, ttl: 10m, aliases: ["*TempPass*"]}]
`

func TestExactIDsWinOverAliasesAndPassesOverMVPDs(t *testing.T) {
	t.Parallel()
	a := start(t, aliased, "version: 1\nmvpd: {id: Other, aliases: [Second]}\nlogin: {proxied: [{id: TempPassTown}]}\nbroker: {degradation: AuthNAll}")
	for id, want := range map[string]string{
		"Acme_SSO": "authenticate/interactive/none", "old_temppass_cable": "authenticate/interactive/none", "acme_temppass_5": "authorize/direct/temporary",
		"Other": "authorize/direct/degraded", "second": "authorize/direct/degraded", "TempPassTown": "authorize/direct/degraded",
	} {
		answer := a.call("POST", "sessions", "mvpd="+id+"&"+complete).has(200, `"mvpd":"`+id+`"`)
		same(t, id, decode[session](answer).step(), want)
	}
	for _, id := range []string{"a%20b", "a%2Fb", strings.Repeat("x", 129)} {
		a.call("POST", "sessions", "mvpd="+id).has(400, "invalid_parameter_mvpd")
	}
}

func TestEachAliasIsAnMVPDOfItsOwn(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	for _, protocol := range []string{"saml", "oauth"} {
		a := inSandbox(t, aliased+"  authorization: soap\n  login: "+protocol)
		north, south := a.using("North").signIn("alice"), a.using("South")
		south.ask("authorize", "News").has(403, "authenticated_profile_missing")
		south.signIn("bob")
		a.get("profiles").has(200, `"North":`, `"issuer":"North"`, `"alice"`, `"South":`, `"bob"`)
		a.on("phone").get("profiles").has(200, `{"profiles":{}}`)

		d := north.authorize("Anything", "permit")
		same(t, "the token's MVPD", must(a.control.VerifyToken(t.Context(), d.Token.SerializedToken, "Anything"))(t).MVPD, "North")
		south.authorize("Anything", "authorization_denied_by_mvpd")

		logout := decode[struct{ Logouts map[string]session }](a.get("logout/North?redirectUrl=" + appPage).has(200))
		// The browser's cookie is that of its latest login, at South.
		a.browse(logout.Logouts["North"].URL, "").returnsToApp()
		north.ask("authorize", "News").has(403, "authenticated_profile_missing")
		south.authorize("News", "permit")
	}
}

func TestEachAliasOfAPassRunsApart(t *testing.T) {
	t.Parallel()
	a := start(t, aliased)
	a.using("TempPass_A").authorize("News", "permit")
	a.get("profiles/TempPass_A").has(200, `"TempPass_A":`, `"temporary"`)
	a.advance(11 * time.Minute)
	a.using("temppass_a").authorize("News", "temporary_access_duration_limit_exceeded")
	a.using("TempPass_B").authorize("News", "permit")
	a.call("DELETE", "/reset-tempass/v3/reset?requestor_id=Demo&mvpd_id=TempPass_A", "").has(204)
	a.using("TempPass_A").authorize("News", "permit")
}

func TestOnlyAStarAloneIsTheCatalogsFallback(t *testing.T) {
	t.Parallel()
	a := start(t, aliased)
	must(a.control.MVPD("North").Login(t.Context(), client.LoginRequest{Subscriber: "bob", ServiceProvider: a.sp, Device: a.device}))(t)
	a = a.using("North")
	a.authorize("M*A*S*H", "permit")
	a.authorize("MASH", "authorization_denied_by_mvpd")
	a.authorize(mrss("News", "episode-9", "tv-g"), "permit")
}

func TestTheJournalGivesTheLineForAnUnknownID(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	for id, line := range map[string]string{"North": `mvpd: aliases: ["North"]`, "Acme_TempPass": `broker: temp_passes: [{id: "Acme_TempPass", ttl: 10m}]`} {
		a.using(id).ask("authorize", "News").has(400, "invalid_parameter_mvpd").hints(line)
		same(t, "the note has "+line, strings.Contains(a.journal(client.Filter{Limit: 1})[0].Note, line), true)
	}
	a.login("alice").authorize(mrss("Acme Kids", "episode-1", "tv-g"), "authorization_denied_by_mvpd")
	for _, entry := range a.journal(client.Filter{Limit: 2}) {
		same(t, entry.Note, strings.Contains(entry.Note, `channels: "Acme Kids": {}`), true)
	}
}
