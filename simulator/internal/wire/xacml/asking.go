package xacml

import (
	"cmp"
	"encoding/base64"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// SOAPAction is the value of that header for a SAML query.
const SOAPAction = `"http://www.oasis-open.org/committees/security"`

// NameForOutsidePDP sets the subject for a PDP that knows none of the simulator's logins and static
// tokens: it is the first token that the scenario lists for the subscriber, or else the id.
func (q *Question) NameForOutsidePDP(scenario *scenarios.Scenario, id subscribers.ID) {
	if subscriber, _ := scenario.Subscribers.ByID(id); len(subscriber.Tokens) > 0 {
		q.Token = subscriber.Tokens[0]
	} else {
		q.SubjectID = string(id)
	}
}

// RESTURL adds the parameters of the REST form to a PDP's URL. The form has room for the first
// resource alone, and none for an action. A rating goes into MRSS.
func RESTURL(target string, q Question) string {
	asked := q.Resources[0]
	parameters := url.Values{"mrss": {base64.StdEncoding.EncodeToString([]byte(WithRating(asked.ID, subscribers.Rating(asked.Rating))))}}
	if subject := cmp.Or(q.Token, q.SubjectID); subject != "" {
		parameters.Set("uuID", subject)
	}
	if q.IP.IsValid() {
		parameters.Set("IPAddress", q.IP.String())
	}
	target, _, _ = strings.Cut(target, "#")
	if strings.Contains(target, "?") {
		return target + "&" + parameters.Encode()
	}
	return target + "?" + parameters.Encode()
}

// WithRating puts a rating into the item of an MRSS document, which it makes of a plain id.
func WithRating(resource string, rating subscribers.Rating) string {
	if rating == subscribers.Unrated {
		return resource
	}
	if !isMRSS(resource) {
		resource = strings.Replace(WrapMRSS(resource), "</channel>", "<item></item></channel>", 1)
	}
	scheme := "urn:v-chip"
	if rating.IsMovie() {
		scheme = "urn:mpaa"
	}
	element := `<media:rating xmlns:media="http://search.yahoo.com/mrss/" scheme="` + scheme + `">` + strings.ToLower(string(rating)) + `</media:rating>`
	return strings.Replace(resource, "</item>", element+"</item>", 1)
}

// Match returns the index of each resource's result, or -1. It goes by ResourceId, and the closest
// spellings pair off first, so that a result cannot go to a resource whose name is merely alike.
// Results with no ResourceId can only go by their order, and then none may be missing.
func Match(resources []Asked, results []Result) []int {
	found, taken := slices.Repeat([]int{-1}, len(resources)), make([]bool, len(results))
	names := make([]string, len(resources))
	for i, asked := range resources {
		names[i] = strings.TrimSpace(ReadResource(asked.ID).Name())
	}
	for _, fits := range [...]func(id string, i int) bool{
		func(id string, i int) bool { return id == strings.TrimSpace(resources[i].ID) },
		func(id string, i int) bool { return id != "" && id == names[i] },
		func(id string, i int) bool { return id != "" && strings.EqualFold(id, names[i]) },
		func(id string, _ int) bool { return id == "" && len(results) == len(resources) },
	} {
		for i := range resources {
			for j := 0; j < len(results) && found[i] < 0; j++ {
				if !taken[j] && fits(strings.TrimSpace(results[j].ResourceID), i) {
					found[i], taken[j] = j, true
				}
			}
		}
	}
	return found
}

// ObligationIDs lists the obligations that apply.
func (r *Result) ObligationIDs() []scenarios.ObligationID {
	ids := make([]scenarios.ObligationID, len(r.Obligations))
	for i, obligation := range r.Obligations {
		ids[i] = obligation.ID
	}
	return ids
}
