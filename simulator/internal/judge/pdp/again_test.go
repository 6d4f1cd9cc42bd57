package pdp_test

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const household = `version: 1
mvpd: {id: Small}
channels:
  News: {}
  Golf: {}
  Home: {in_home_only: true}
  Cinema: {rating: TV-G, content: {season: {rating: TV-MA, content: {episode: {}}}}}
packages: {basic: {channels: [News, Home, Cinema]}}
subscribers: [{id: ann, packages: basic, zip: "10001", home_networks: 192.0.2.0/28}, {id: kid, packages: basic, max_tv_rating: TV-PG}]
rules:
  - {name: short, when: {resource: Cinema}, then: {ttl: 5m}}
  - {name: dark, when: {resource: News, zip: ["10001", "77001"]}, then: {decision: Deny}}
`

// Each bug is a PDP that misreads one shape of request, and is right about all others.
func TestAPDPThatMisreadsOneShapeFails(t *testing.T) {
	t.Parallel()
	const rating = `&lt;media:rating[^&]*(?:&quot;[^&]*|&#34;[^&]*)*&gt;[^&]*&lt;/media:rating&gt;`
	for _, bug := range []struct{ reads, as, says string }{
		{`&lt;guid&gt;episode&lt;/guid&gt;`, "", "FAIL decision/items (must)\n  kid asks for Cinema, item episode"},
		{`Golf(&lt;/title.*unlisted-item)`, "Cinema$1", "FAIL decision/items"},
		{rating + `(&lt;item)`, "$1", "with the rating on the channel, and gets Permit"},
		{`&gt;TV-14&lt;`, "&gt;&lt;", "every-rating/upper-case"},
		{`tv-14-dlv`, "", "every-rating/descriptors"},
		{`(` + rating + `)` + rating, "$1", "every-rating/second"},
		{`(?:season|episode)(&lt;/guid.*tv-y&lt;)`, "other$1", "every-rating/milder"},
		{`(?s)>kid<(.*<Resource>.*<Resource>)`, ">ann<$1", "FAIL decision/several-resources"},
		{`(?s)>annx<(.*>Home<)`, ">ann<$1", "annx asks for Home"},
		{`>Cinem<`, ">Cinema<", "asks for Cinem from"},
		{`>192\.0\.2\.15<`, ">192.0.2.16<", "Home is in-home only, and 192.0.2.15 is in the home networks"},
	} {
		t.Run(bug.says, func(t *testing.T) {
			t.Parallel()
			p, pattern := servePDP(t, load(t, household), scenarios.AuthorizeXACML), regexp.MustCompile(bug.reads)
			p.skip = []string{"concurrency"}
			p.URL = rewriting(t, p.URL, func(request []byte) []byte { return pattern.ReplaceAll(request, []byte(bug.as)) }, bytes.Clone)
			if _, text := failedPDPRules(t, p); !strings.Contains(text, bug.says) {
				t.Error(text)
			}
		})
	}
}

func TestOurPDPPassesInEveryResourceFormat(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"as-sent", "channel", "mrss", "flattened"} {
		checkOurPDP(t, format, load(t, household+"broker: {resource_format: "+format+"}"), scenarios.AuthorizeXACML, scenarios.AuthorizeREST)
	}
}

func TestAWrongTTLCitesItsRuleAndAZipOfNobodyIsNotChecked(t *testing.T) {
	t.Parallel()
	p := servePDP(t, load(t, strings.Replace(household, "5m", "6m", 1)), scenarios.AuthorizeXACML)
	p.Scenario, p.skip = load(t, household), []string{"concurrency"}
	_, text := failedPDPRules(t, p)
	for _, want := range []string{`it is permitted for 5m, on the terms of the rule "short"`, "to no account: zip 77001 in dark."} {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in\n%s", want, text)
		}
	}
}

func TestOneChannelTooManyIsFoundOrSaidToBeUnchecked(t *testing.T) {
	t.Parallel()
	crowd := func(accounts int, last string) *scenarios.Scenario {
		text := "version: 1\nmvpd: {id: Crowd}\npackages: {basic: {channels: c0}}\nchannels:\n"
		for i := range 30 {
			text += fmt.Sprintf("  c%d: {}\n", i)
		}
		text += "subscribers:\n"
		for i := range accounts {
			text += fmt.Sprintf("- {id: s%d, packages: basic}\n", i)
		}
		return load(t, text+"- {id: last, packages: basic"+last+"}")
	}
	for accounts, want := range map[int]string{22: "last asks for c17", 200: "of 201 accounts are asked about every channel"} {
		p := servePDP(t, crowd(accounts, ", channels: c17"), scenarios.AuthorizeXACML)
		p.Scenario, p.skip = crowd(accounts, ""), []string{"concurrency"}
		if _, text := failedPDPRules(t, p); !strings.Contains(text, want) {
			t.Errorf("want %q in\n%s", want, text)
		}
	}
}
