package broker

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
)

// plantedBug names a case that must catch a bug.
type plantedBug struct {
	bug      bug
	form     sampleForm
	caughtBy report.CaseID
}

var plantedBugs = []plantedBug{
	{"needs log", inBare, "permit/without-log"},
	{"needs an obligation", inBare, "permit/without-obligations"},
	{"permits on Deny", inREST, "deny/denied"},
	{"permits on NotApplicable", inBare, "deny/not-applicable"},
	{"permits on Indeterminate", inSOAP, "deny/indeterminate"},
	{"ignores restrict-pc", inBare, "deny-obligations/restrict-pc"},
	{"puts upgrade before restrict-pc", inBare, "deny-obligations/before-upgrade"},
	{"goes by a Deny's first obligation", inEnvelope, "deny-obligations/after-upgrade"},
	{"ignores upgrade", inBare, "upgrade/not-subscribed"},
	{"offers an upgrade for any Deny", inBare, "plain-deny/denied"},
	{"ignores unknown obligations", inBare, "unknown-obligation/alone"},
	{"checks only the first obligation", inBare, "unknown-obligation/last"},
	{"caches before reading obligations", inBare, "unknown-obligation/last"},
	{"matches obligations by their end", inBare, "unknown-obligation/named-like-log"},
	{"does not log", inBare, "log/plain"},
	{"logs only once", inBare, "log/renewal"},
	{"no subject", inBare, "request/plain"},
	{"no address", inREST, "request/plain"},
	{"lowers the resource", inBare, "request/plain"},
	{"only IPv4", inBare, "request/ipv6"},
	{"keeps the first address", inBare, "request/other-address"},
	{"keeps a subscriber's first address", inBare, "request/moved"},
	{"does not escape", inSOAP, "request/ampersand"},
	{"escapes twice", inBare, "request/markup"},
	{"only Latin-1", inBare, "request/beyond-latin-1"},
	{"cuts the resource short", inBare, "request/long-id"},
	{"cuts the resource at a comma", inBare, "request/comma"},
	{"no action", inBare, "request/action"},
	{"no DataType", inBare, "request-schema/plain"},
	{"ignores re-authz", inBare, "ttl/re-authz"},
	{"ignores re-authz", inSOAP, "ttl/re-authz-in-a-long-assertion"},
	{"ignores NotOnOrAfter", inSOAP, "ttl/not-on-or-after"},
	{"reads seconds as minutes", inREST, "ttl/re-authz"},
	{"takes the first number for the TTL", inBare, "ttl/after-another-number"},
	{"sliding expiry", inBare, "ttl/asked-meanwhile"},
	{"denies once expired", inBare, "ttl/renewal"},
	{"takes a TTL of 0 for none", inBare, "ttl/zero"},
	{"takes an unreadable TTL for none", inBare, "ttl/no-number"},
	{"takes a negative TTL for none", inBare, "ttl/negative"},
	{"needs a TTL", inBare, "fallback-ttl/no-ttl"},
	{"key without subscriber", inBare, "cache-key/look-alikes"},
	{"key by address", inBare, "cache-key/look-alikes"},
	{"key without resource", inBare, "cache-key/look-alikes"},
	{"key without separator", inBare, "cache-key/look-alikes"},
	{"key with the subscriber cut short", inBare, "cache-key/look-alikes"},
	{"key in ASCII", inBare, "cache-key/look-alikes"},
	{"key cut short", inBare, "cache-key/look-alikes"},
	{"key in lower case", inBare, "cache-key/look-alikes"},
	{"key without a plus sign", inBare, "cache-key/look-alikes"},
	{"key by the end of a URN", inBare, "cache-key/look-alikes"},
	{"key joined with a colon", inBare, "cache-key/look-alikes"},
	{"key joined with a bar", inREST, "cache-key/look-alikes"},
	{"key of the token without separator", inBare, "cache-key/look-alikes"},
	{"key by hash code", inBare, "cache-key/look-alikes"},
	{"key by the channel of MRSS", inBare, "cache-key/look-alikes"},
	{"keeps the first permit of a query for all its resources", inBare, "cache-key/look-alikes"},
	{"key without the rating", inREST, "cache-key/mrss-ratings"},
	{"keeps a connection after a timeout", inBare, "cache-key/late-answer"},
	{"merges by resource", inBare, "concurrency/overlapping"},
	{"merges by subscriber", inSOAP, "concurrency/overlapping"},
	{"shared buffer", inBare, "concurrency/overlapping"},
	{"caches for whoever asked last", inBare, "concurrency/overlapping"},
	{"hands answers out in the order of the questions", inBare, "concurrency/overlapping"},
	{"keeps a connection after a timeout", inBare, "concurrency/late-answer"},
	{"merges by a key without separator", inBare, "concurrency/colliding-ids"},
	{"serves an expired permit while renewing", inBare, "concurrency/expired"},
	{"merges by a key without separator", inREST, "concurrency/random"},
	{"merges by the channel of MRSS", inBare, "concurrency/colliding-ids"},
	{"merges by the sorted resources", inBare, "concurrency/colliding-ids"},
	{"permits who waited for a failed query", inBare, "concurrency/shared-failure"},
	{"caches denials", inBare, "denial-cache/after-upgrade"},
	{"matches results by position", inSOAP, "results/reordered"},
	{"matches results by prefix", inBare, "results/similar-ids"},
	{"falls back on position", inBare, "results/other-resources"},
	{"permits what has no result", inBare, "results/one-missing"},
	{"ignores cache hits when placing results", inBare, "results/partly-cached"},
	{"takes a resource's first result", inBare, "results/permit-then-deny"},
	{"takes a resource's last result", inSOAP, "results/deny-then-permit"},
	{"searches for restrict-pc", inBare, "results/several-refusals"},
	{"searches for Permit", inBare, "xml/decoy-deny"},
	{"needs an unprefixed Decision", inBare, "xml/prefixes-permit"},
	{"needs the prefix xacml", inSOAP, "xml/no-prefix-unknown-obligation"},
	{"loses a TTL in CDATA", inBare, "xml/cdata-re-authz"},
	{"only UTF-8", inBare, "xml/utf-16-permit"},
	{"needs Content-Length", inBare, "xml/chunked-permit"},
	{"needs a Status", inEnvelope, "xml/without-status"},
	{"permits on 5xx", inBare, "fail-closed/http-503"},
	{"permits for a gateway", inBare, "fail-closed/http-502"},
	{"permits for a gateway", inREST, "fail-closed/http-504"},
	{"breaker fails open", inBare, "fail-closed/lasting-outage"},
	{"permits on a broken connection", inREST, "fail-closed/reset"},
	{"permits on a refused connection", inBare, "fail-closed/refused"},
	{"permits on a timeout", inBare, "fail-closed/hang"},
	{"permits the unreadable", inBare, "fail-closed/html"},
	{"ignores the HTTP status", inSOAP, "fail-closed/http-500-with-permit"},
	{"ignores the namespace", inBare, "fail-closed/wrong-namespace"},
	{"accepts half an answer", inBare, "fail-closed/truncate"},
	{"accepts what begins with Permit", inSOAP, "fail-closed/unknown-decision"},
	{"takes no decision for Permit", inEnvelope, "fail-closed/no-decision"},
	{"serves stale permits", inBare, "fail-closed/after-the-ttl"},
	{"no timeout", inBare, "timeout/hang"},
	{"times only the headers", inBare, "timeout/drip"},
	{"retries without end", inBare, "retry-limit/http-503"},
	{"retries resets four times", inREST, "retry-limit/reset"},
	{"retries 429 without end", inBare, "retry-limit/http-429-alone"},
	{"ignores Retry-After", inBare, "retry-after/http-503-retry-after"},
	{"ignores Retry-After", inBare, "retry-after/http-429"},
	{"caches errors", inBare, "recovery/http-503"},
	{"caches errors", inREST, "recovery/after-indeterminate"},
	{"caches an Indeterminate as a denial", inBare, "recovery/after-indeterminate"},
	{"ignores a missing signature", inSOAP, "signature/unsigned"},
	{"ignores a wrong signature", inSOAP, "signature/bad-signature"},
	{"ignores a wrong signature", inSOAP, "signature/wrong-key"},
	{"ignores a wrong signature", inSOAP, "signature/tampered"},
	{"ignores a wrong signature", inSAML, "signature/tampered"},
	{readsFirst, inSOAP, "signature/signature-wrapping"},
	{readsFirst, inSOAP, "signature/xsw-1"},
	{readsFirst, inSOAP, "signature/xsw-2"},
	{readsFirst, inSOAP, "signature/xsw-3-signed-elsewhere"},
	{readsFirst, inSOAP, "signature/xsw-4-signed-elsewhere"},
	{readsFirst, inSOAP, "signature/xsw-5-signed-elsewhere"},
	{readsFirst, inSOAP, "signature/xsw-6-signed-elsewhere"},
	{readsFirst, inSOAP, "signature/xsw-7-signed-elsewhere"},
	{readsFirst, inSOAP, "signature/xsw-8-signed-elsewhere"},
	{readsFirst, inSOAP, "signature/assertion-before-signed-elsewhere"},
	{readsLast, inSOAP, "signature/assertion-after-signed-elsewhere"},
	{"ignores expiry", inSOAP, "assertion/expired"},
	{"ignores NotBefore", inSOAP, "assertion/not-yet-valid"},
	{"ignores the audience", inSOAP, "assertion/wrong-audience"},
	{"ignores the issuer", inSOAP, "assertion/wrong-issuer"},
	{"ignores the end of the audience", inSOAP, "assertion/similar-audience"},
	{"ignores the end of the issuer", inSAML, "assertion/similar-issuer"},
	{"ignores InResponseTo", inSOAP, "assertion/wrong-in-response-to"},
	{"ignores the status", inSOAP, "assertion/saml-status"},
	{"login: refuses all", inBare, "assertion/good-login"},
	{"login: sends no request", inBare, "signature/good-login"},
	{"login: ignores a missing signature", inBare, "signature/login-unsigned"},
	{"login: ignores a wrong signature", inBare, "signature/login-tampered"},
	{"login: ignores the audience", inBare, "assertion/login-wrong-audience"},
	{"login: ignores the end of the audience", inBare, "assertion/login-similar-audience"},
	{"login: ignores the end of the issuer", inBare, "assertion/login-similar-issuer"},
	{"login: ignores the status", inBare, "assertion/login-saml-status"},
	{"login: " + readsFirst, inBare, "signature/login-signature-wrapping"},
	{"login: " + readsFirst, inBare, "signature/login-xsw-2"},
	{"login: " + readsFirst, inBare, "signature/login-xsw-7-signed-elsewhere"},
	{"login: " + readsFirst, inBare, "signature/login-assertion-before-signed-elsewhere"},
	{"login: " + readsLast, inBare, "signature/login-assertion-after-signed-elsewhere"},
	{"login: ignores the Recipient", inBare, "assertion/login-wrong-recipient"},
	{"login: ignores the Destination", inBare, "assertion/login-wrong-destination"},
	{"login: ignores the confirmation's end", inBare, "assertion/login-expired-confirmation"},
	{"login: ignores a missing audience", inBare, "assertion/login-no-audience"},
	{"login: allows half an hour of skew", inBare, "assertion/login-recently-expired"},
	{"login: keeps a consumed login pending", inBare, "assertion/login-replayed"},
	{"login: takes the answer to any pending login", inBare, "assertion/login-for-another"},
	{"login: reads the NameID up to a comment", inBare, "identity/name-id-comment"},
	{"login: lets in the issuer", inBare, "identity/good-login"},
	{"login: lowers the subject", inBare, "identity/good-login"},
	{"login: cuts the subject at the @", inBare, "identity/good-login"},
	{"login: keeps the first subject", inBare, "identity/good-login"},
	{"login: keeps the first subject", inBare, "identity/login-replayed"},
	{"oauth: keeps the first subject", inBare, "identity/good-code"},
	{"login: allows no skew", inBare, "clock-skew/clock-ahead"},
	{"oauth: ignores the state", inBare, "oauth/wrong-state"},
	{"oauth: has one state for all", inBare, "oauth/code-for-another"},
	{"oauth: takes any pending state", inBare, "oauth/code-for-another"},
	{"oauth: ignores a missing state", inBare, "oauth/missing-state"},
	{"oauth: ignores a failed exchange", inBare, "oauth/bad-code"},
	{"oauth: ignores a failed exchange", inBare, "oauth/login-failed"},
	{"oauth: ignores a failed exchange", inBare, "oauth/code-replayed"},
}

func withBug(b bug, form sampleForm, timeout time.Duration) sampleBroker {
	return sampleBroker{
		bug: b, form: form, batches: form != inREST, caches: true, merges: true, retries: 1, timeout: timeout,
		pools: b == "keeps a connection after a timeout", oauth: strings.HasPrefix(string(b), "oauth:"),
	}
}

// trialsOf returns the trial that has this case, with those that it depends on.
func trialsOf(ids ...report.CaseID) []trial {
	// The other trials of concurrency are played only once this one has seen questions overlap.
	if slices.ContainsFunc(ids, func(id report.CaseID) bool { return strings.HasPrefix(string(id), "concurrency/") }) {
		ids = append(ids, "concurrency/overlapping")
	}
	return slices.DeleteFunc(allTrials(), func(t trial) bool {
		yields := slices.ContainsFunc(t.rules(), func(rule report.RuleID) bool { return slices.Contains(ids, t.caseID(rule)) })
		return !yields && t.phase != opening
	})
}

// splitBugs parts the first bug of each rule from the others, which run only with the build tag ci.
func splitBugs() (first, others []plantedBug) {
	seen := map[string]bool{}
	for _, c := range plantedBugs {
		rule, _, _ := strings.Cut(string(c.caughtBy), "/")
		if seen[rule] {
			others = append(others, c)
		} else {
			first = append(first, c)
		}
		seen[rule] = true
	}
	return first, others
}

func TestABugOfEachRuleFailsItsCase(t *testing.T) {
	t.Parallel()
	first, _ := splitBugs()
	checkBugs(t, first)
}

func checkBugs(t *testing.T, bugs []plantedBug) {
	// With more at once, the tests would hold each other up for longer than the pauses that they measure.
	tests, turns := together(t), make(chan struct{}, 12)
	for _, c := range bugs {
		tests.run(string(c.bug), func(t *testing.T) {
			turns <- struct{}{}
			defer func() { <-turns }()
			broker := withBug(c.bug, c.form, time.Minute)
			config := Config{Timeout: broker.timeout, Logins: strings.HasPrefix(string(c.bug), "login:") || broker.oauth, Concurrent: true, Explore: time.Minute, FailOnShould: true}
			// Only the timeouts that must pass are short, so that a busy machine cannot end a request that should hang.
			switch {
			case strings.HasPrefix(string(c.caughtBy), "timeout/"):
				config.Timeout = 100 * time.Millisecond
			case c.caughtBy == "fail-closed/hang", strings.HasSuffix(string(c.caughtBy), "/late-answer"):
				broker.timeout, config.Timeout = time.Second, time.Second
			}
			result := mustRun(t, config, trialsOf(c.caughtBy), broker.connect)
			got := caseOf(t, result, c.caughtBy)
			if got.Status != report.Failed || got.Wanted == "" || got.Got == "" || len(got.Messages) == 0 || result.Passed() {
				t.Errorf("%s is not caught: %+v", c.caughtBy, got)
			}
		})
	}
	tests.wait()
}

func TestCachedIndeterminateIsToldFromCachedDenials(t *testing.T) {
	t.Parallel()
	const cachedError, cachedDenial = "recovery/after-indeterminate", "denial-cache/after-upgrade"
	for b, want := range map[bug][2]report.Status{
		"":                                    {report.Passed, report.Passed},
		"caches an Indeterminate as a denial": {report.Failed, report.Passed},
		"caches denials":                      {report.Skipped, report.Failed},
	} {
		broker := withBug(b, inBare, time.Minute)
		broker.deniesIndeterminate = true
		result := mustRun(t, Config{}, trialsOf(cachedError, cachedDenial), broker.connect)
		if got := [2]report.Status{caseOf(t, result, cachedError).Status, caseOf(t, result, cachedDenial).Status}; got != want {
			t.Errorf("with the bug %q: got %v, want %v", b, got, want)
		}
	}
}

func TestEveryRuleHasABug(t *testing.T) {
	for _, rule := range Rules() {
		planted := false
		for _, c := range plantedBugs {
			planted = planted || strings.HasPrefix(string(c.caughtBy), string(rule.ID)+"/")
		}
		if !planted {
			t.Errorf("no planted bug breaks the rule %s", rule.ID)
		}
	}
}
