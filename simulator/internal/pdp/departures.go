package pdp

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// maxOfAKind bounds each kind of an entry's departures. Each result explains its own ignored ratings.
const maxOfAKind = 20

// listDepartures gives the journal what breaks the schema, and then what the decision left out.
func (q *inquiry) listDepartures() {
	var ratings []string
	for i := range q.request.Resources {
		resource := resourceOf(q.request.Resources[i])
		for _, ignored := range resource.Ignored(&q.scenario.Dialect) {
			if len(ratings) < maxOfAKind && !slices.Contains(ratings, ignored) {
				ratings = append(ratings, ignored)
			}
		}
	}
	q.Entry.SchemaDepartures = len(q.request.Departures)
	q.Entry.Departures = slices.Concat(q.request.Departures, ratings, q.request.Notes, q.unreadSubject(), q.unreadParameters())
}

// unreadSubject reports a subject-id that a token has overruled, unless the two agree.
func (q *inquiry) unreadSubject() []string {
	id, found := q.request.SubjectID, q.subject
	if id == "" || id == q.request.Token || strings.EqualFold(id, string(found.id())) || found.login != nil && id == string(found.login.GUID) {
		return nil
	}
	return []string{"the subject-id " + quote(id) + " is not read, since a token names the subject"}
}

// unreadParameters reports what the URL's query has beside the parameters of its route.
func (q *inquiry) unreadParameters() (unread []string) {
	if q.Request.URL.RawQuery == "" {
		return nil
	}
	for pair := range strings.SplitSeq(q.Request.URL.RawQuery, "&") {
		parsed, err := url.ParseQuery(pair)
		sentence := ""
		if err != nil {
			sentence = "the parameter " + quote(pair) + " cannot be parsed, and is not read: " + err.Error()
		}
		for key := range parsed {
			if key != "mvpd" && (q.Request.Method == http.MethodPost || !xacml.IsRESTParameter(key)) {
				sentence = "the parameter " + quote(key) + " is not read"
			}
		}
		if sentence != "" && !slices.Contains(unread, sentence) {
			unread = append(unread, sentence)
		}
		if len(unread) == maxOfAKind {
			break
		}
	}
	return unread
}

func quote(s string) string { return strconv.Quote(text.Clip(s, 100)) }
