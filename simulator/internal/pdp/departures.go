package pdp

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// maxIgnoredRatings bounds the ignored ratings in one entry's departures. Each result explains its own.
const maxIgnoredRatings = 20

// listDepartures gives the journal what breaks the schema, and then what the decision left out.
func (q *inquiry) listDepartures() {
	var ratings []string
	for i := range q.request.Resources {
		resource := resourceOf(q.request.Resources[i])
		for _, ignored := range resource.Ignored(&q.scenario.Dialect) {
			if len(ratings) < maxIgnoredRatings && !slices.Contains(ratings, ignored) {
				ratings = append(ratings, ignored)
			}
		}
	}
	q.Entry.SchemaDepartures = len(q.request.Departures)
	q.Entry.Departures = slices.Concat(q.request.Departures, ratings, q.request.Notes, q.unreadSubject())
}

// unreadSubject reports a subject-id that a token has overruled, unless the two agree.
func (q *inquiry) unreadSubject() []string {
	id, found := q.request.SubjectID, q.subject
	if id == "" || id == q.request.Token || strings.EqualFold(id, string(found.id())) || found.login != nil && id == string(found.login.GUID) {
		return nil
	}
	return []string{"the subject-id " + quote(id) + " is not read, since a token names the subject"}
}

func quote(s string) string { return strconv.Quote(text.Clip(s, 100)) }
