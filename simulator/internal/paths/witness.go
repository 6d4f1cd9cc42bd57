package paths

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// nobody stands in for the subscriber of a request that is no subscriber's.
var nobody = &subscribers.Subscriber{}

// Witness is a request, and what the policy says to it.
type Witness struct {
	search.Request
	Standing policy.Standing
	Action   string
	Result   policy.Result
	// anonymous is set for a request with no subject. Any other that is nobody's names a stranger.
	anonymous bool
}

// Decide writes the request, reads it as the endpoint would, and puts it to the policy. It reports whether it could be read.
func (s *Survey) Decide(w *Witness) bool {
	people := s.Scenario.Subscribers
	if w.Standing == policy.NoLogin && s.CanLogIn(w.Subscriber) {
		// Another subscriber may list this one's static token as its own.
		if owner, _ := people.ByToken(w.Subscriber.ID.Token()); owner.ID != w.Subscriber.ID {
			w.Standing = policy.LoggedIn
		}
	}
	text := s.spell(w, false)
	s.search.Keep(len(text) + len(s.Scenario.Rules) + 16*len(s.Scenario.Permit.Obligations))
	request, err := xacml.ReadRequestIn(&s.Scenario.Dialect, []byte(text), "text/xml")
	if err != nil || len(request.Resources) != 1 || len(request.Departures) > 0 {
		return false
	}
	asked := request.Resources[0]
	query := policy.Query{
		Subject:  policy.Subject{Named: cmp.Or(request.Token, request.SubjectID), Standing: w.Standing},
		Resource: policy.Resource{ID: asked.ID, Channel: asked.Channel, Ratings: asked.Ratings, Problem: asked.Problem},
		Action:   request.Action, IP: request.IP, Device: w.Device, Now: w.At,
	}
	_, query.Requestor = samlmsg.Principal(request.Query.Issuer)
	subscriber, known := people.ByToken(request.Token)
	if request.Token == "" {
		subscriber, known = people.ByID(subscribers.ID(request.SubjectID))
	}
	if known {
		query.Subject.Subscriber = &subscriber
	}
	w.Result = *policy.Decide(s.Scenario, query)
	w.Result.Explanation = nil
	return true
}

// neededAddress returns the request's address, or none if it would get the same answer and meet the same conditions without.
func (s *Survey) neededAddress(w *Witness) netip.Addr {
	without := *w
	without.IP = netip.Addr{}
	matters := func(when *scenarios.When) bool {
		return when.Matches(&w.Result.Facts) != when.Matches(&without.Result.Facts)
	}
	if s.Decide(&without) && without.Result.Reason == w.Result.Reason && !slices.ContainsFunc(s.conditions, matters) {
		return netip.Addr{}
	}
	return w.IP
}

// inSOAP reports whether bare XACML will not do: it has no place for a requestor or a signature.
func (s *Survey) inSOAP(w *Witness) bool {
	return w.Requestor != "" || s.Scenario.Dialect.VerifyQueries
}

// issuer names the broker that asks on behalf of a requestor, or of none.
func (s *Survey) issuer(requestor string) string {
	issuer := anyBroker
	if providers := s.Scenario.Login.ServiceProviders; len(providers) > 0 {
		issuer = providers[0].EntityID
	}
	if requestor != "" {
		issuer += "/on-behalf-of/" + requestor
	}
	return issuer
}

// spell writes the request as XML. With wrap it is in SOAP even where bare XACML would do.
func (s *Survey) spell(w *Witness, wrap bool) string {
	question := xacml.Question{Resources: []xacml.Asked{{ID: w.ResourceID(), Rating: string(w.Rating)}}, Action: w.Action, IP: w.IP, Dialect: &s.Scenario.Dialect}
	if id := s.subjectOf(w); w.Standing == policy.NoLogin {
		question.Token = id.Token()
	} else {
		question.SubjectID = string(id)
	}
	if !wrap && !s.inSOAP(w) {
		return string(xacml.AppendRequest(nil, question))
	}
	query := xacml.Query{ID: "_path", Issuer: s.issuer(w.Requestor)}
	return string(xacml.AppendEnvelope(nil, xacml.AppendQuery(nil, query, search.AnyTime(), question)))
}

func (s *Survey) subjectOf(w *Witness) subscribers.ID {
	if w.Subscriber.ID == "" && !w.anonymous {
		return s.Stranger()
	}
	return w.Subscriber.ID
}

// Stranger returns an id that is nobody's.
func (s *Survey) Stranger() subscribers.ID {
	for id := subscribers.ID("nobody"); ; id += "-else" {
		_, byToken := s.Scenario.Subscribers.ByToken(id.Token())
		if _, byID := s.Scenario.Subscribers.ByID(subscribers.ID(id.Token())); !byToken && !byID {
			return id
		}
	}
}
