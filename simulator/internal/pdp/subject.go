package pdp

import (
	"cmp"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// subject is who asks, and the login that they come with, if any.
type subject struct {
	policy.Subject
	login *idp.Login
}

func (s subject) id() subscribers.ID {
	if s.Subscriber == nil {
		return subscribers.ID(s.Named)
	}
	return s.Subscriber.ID
}

const evictedHint = "Its login was evicted while live, since the simulator had no more room for logins."

// subjectOf takes the subject-token first, then an access token, then the subject-id. Where they
// name different subscribers, the request is refused.
func (p PDP) subjectOf(q *inquiry) subject {
	named := make([]subject, 0, 3)
	if token := q.request.Token; token != "" {
		named = append(named, p.bySubjectToken(q, token))
	}
	bearer := exchange.Bearer(q.Request)
	if login, standing, ok := p.Logins.ByAccessToken(bearer, q.Now); ok {
		named = append(named, q.ofLogin(login, standing))
	}
	if id := q.request.SubjectID; id != "" && id != q.request.Token {
		named = append(named, p.byID(q, id))
	}
	// A bearer token that is not ours may be meant for a gateway, so it counts only where it is alone.
	if len(named) == 0 {
		if p.Logins.Evicted(bearer) {
			q.hint = evictedHint
		}
		return subject{Subject: policy.Subject{Named: bearer}}
	}
	first := named[0]
	for _, other := range named[1:] {
		switch {
		case strings.EqualFold(string(first.id()), string(other.id())):
		case first.Subscriber != nil && other.Subscriber != nil:
			q.request.Problem = cmp.Or(q.request.Problem, "it names more than one subscriber, "+text.Quote(string(first.id()))+" and "+text.Quote(string(other.id())))
		default:
			q.request.Notes = append(q.request.Notes, "the subject "+text.Quote(other.Named)+" is not read, since a token names the subject first")
		}
	}
	return first
}

func (p PDP) bySubjectToken(q *inquiry, token string) subject {
	found := p.byToken(q, token)
	if found.Subscriber == nil && found.login == nil {
		found = p.byID(q, token)
		if found.Subscriber != nil {
			q.request.Departures = append(q.request.Departures, "the subject-token is a plain id, not its base64")
		}
	}
	return found
}

func (p PDP) byToken(q *inquiry, token string) subject {
	if subscriber, ok := q.scenario.Subscribers.ByToken(token); ok {
		return subject{Subject: policy.Subject{Named: token, Subscriber: new(subscriber)}}
	}
	if login, ok := p.Logins.ByToken(token); ok {
		return q.ofLogin(login, login.Standing(q.Now))
	}
	if p.Logins.Evicted(token) {
		q.hint = evictedHint
	}
	return subject{Subject: policy.Subject{Named: token}}
}

// byID finds a subscriber by its id, or by the GUID that its login gave out.
func (p PDP) byID(q *inquiry, id string) subject {
	found, guid := subject{Subject: policy.Subject{Named: id}}, idp.GUID(id)
	if subscriber, ok := q.scenario.Subscribers.ByID(subscribers.ID(id)); ok {
		found.Subscriber = &subscriber
		guid = idp.GUIDOf(q.scenario.MVPD.ID, subscriber.ID)
	}
	if login := idp.BestOf(q.ownLogins(p.Logins.LoginsOf(guid)), q.Now); login != nil {
		return q.ofLogin(login, login.Standing(q.Now))
	}
	return found
}

func (q *inquiry) ofLogin(login *idp.Login, standing policy.Standing) subject {
	found := subject{policy.Subject{Named: string(login.Subscriber), Standing: standing}, login}
	if subscriber, ok := q.scenario.Subscribers.ByID(login.Subscriber); ok {
		found.Subscriber = &subscriber
	}
	return found
}
