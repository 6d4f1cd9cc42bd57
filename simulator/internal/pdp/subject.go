package pdp

import (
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

// subjectOf takes the subject-token first, then an access token, then the subject-id.
func (p PDP) subjectOf(q *inquiry) subject {
	bearer := exchange.Bearer(q.Request)
	if token := q.request.Token; token != "" {
		found := p.byToken(q, token)
		if found.Subscriber == nil && found.login == nil {
			found = p.byID(q, token)
			if found.Subscriber != nil {
				q.request.Departures = append(q.request.Departures, "the subject-token is a plain id, not its base64")
			}
		}
		p.noteUnreadBearer(q, bearer, found)
		return found
	}
	if login, standing, ok := p.Logins.ByAccessToken(bearer, q.Now); ok {
		return q.ofLogin(login, standing)
	}
	// A bearer token that is not ours may be meant for a gateway, and then the subject-id counts.
	if q.request.SubjectID == "" {
		if p.Logins.Evicted(bearer) {
			q.hint = evictedHint
		}
		return subject{Subject: policy.Subject{Named: bearer}}
	}
	return p.byID(q, q.request.SubjectID)
}

// noteUnreadBearer reports an access token of another subscriber than the one that the subject-token names.
func (p PDP) noteUnreadBearer(q *inquiry, bearer string, found subject) {
	if bearer == "" {
		return
	}
	if login, _, ok := p.Logins.ByAccessToken(bearer, q.Now); ok && login.Subscriber != found.id() {
		q.request.Notes = append(q.request.Notes,
			"the access token of "+quote(string(login.Subscriber))+" is not read, since a subject-token names the subject")
	}
}

func (p PDP) byToken(q *inquiry, token string) subject {
	if subscriber, ok := q.scenario.Subscribers.ByToken(token); ok {
		return subject{Subject: policy.Subject{Named: token, Subscriber: &subscriber}}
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
		if p.Logins.Unused() {
			return found
		}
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
