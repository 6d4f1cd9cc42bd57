package xacml

import (
	"cmp"
	"encoding/base64"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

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

// Match returns the index of each resource's result, or -1. It goes by ResourceId. Results with none
// can only go by their order, and then none may be missing.
func Match(resources []Asked, results []Result) []int {
	found, whole := make([]int, 0, len(resources)), len(results) == len(resources)
	taken := make([]bool, len(results))
	for _, asked := range resources {
		name, at := strings.TrimSpace(ReadResource(asked.ID).Name()), -1
		for i := 0; i < len(results) && at < 0; i++ {
			id := strings.TrimSpace(results[i].ResourceID)
			if !taken[i] && (id == "" && whole || id != "" && (strings.EqualFold(id, name) || id == strings.TrimSpace(asked.ID))) {
				at, taken[i] = i, true
			}
		}
		found = append(found, at)
	}
	return found
}

// ObligationIDs lists the result's obligations.
func (r *Result) ObligationIDs() (ids []scenarios.ObligationID) {
	for _, obligation := range r.Obligations {
		ids = append(ids, obligation.ID)
	}
	return ids
}
