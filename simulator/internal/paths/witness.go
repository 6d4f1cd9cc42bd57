package paths

import (
	"cmp"
	"encoding/xml"
	"net/netip"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// witness is a request, and what the policy says to it.
type witness struct {
	// subscriber is nil for a stranger, and anonymous leaves out the subject altogether.
	subscriber *subscribers.Subscriber
	anonymous  bool
	standing   policy.Standing
	// title is the resource or, beside a guid, its channel.
	title, guid string
	rating      subscribers.Rating
	ip          netip.Addr
	action      string
	requestor   string
	// device is set when only a call of the broker from that device will do.
	device string
	moment *moment

	result policy.Result
}

// confirm takes a witness for a goal if the policy agrees.
func (s *search) confirm(g *goal, w *witness) bool {
	switch g.row {
	case loginEnded:
		w.standing = policy.Revoked
	case leftHome:
		w.standing = policy.HomeBased
	case unsupportedAction:
		w.action = "RECORD"
	}
	agrees := s.decide(w) && (g.row == anyRow || w.result.Reason == g.row.reason())
	switch rules := s.scenario.Rules; {
	case g.meets >= len(rules):
		agrees = agrees && s.conditions.all[g.meets].Matches(&w.result.Facts)
	case g.meets != none:
		agrees = agrees && w.result.Rule == rules[g.meets].Name
	}
	if agrees {
		g.found, g.settled = w, true
		s.keep(512 + 64*len(w.result.Duties))
	}
	g.unspellable = g.unspellable || !agrees
	return agrees
}

// decide writes the request, reads it as the endpoint would, and puts it to the policy.
func (s *search) decide(w *witness) bool {
	if w.subscriber != nil && w.standing == policy.NoLogin {
		// Another subscriber may list this one's static token as its own.
		if owner, _ := s.scenario.Subscribers.ByToken(w.subscriber.ID.Token()); owner.ID != w.subscriber.ID && s.canLogIn(w.subscriber) {
			w.standing = policy.LoggedIn
		}
	}
	text := s.spell(w, false)
	s.spend(2*len(text) + 8*len(s.scenario.Rules) + len(s.scenario.Permit.Obligations))
	request, err := xacml.ReadRequest([]byte(text), "text/xml")
	if err != nil || len(request.Resources) != 1 || len(request.Departures) > 0 {
		return false
	}
	asked := request.Resources[0]
	query := policy.Query{
		Subject:  policy.Subject{Named: cmp.Or(request.Token, request.SubjectID), Standing: w.standing},
		Resource: policy.Resource{ID: asked.ID, Channel: asked.Channel, Ratings: asked.Ratings, Problem: asked.Problem},
		Action:   request.Action, IP: request.IP, Device: w.device, Now: w.moment.at,
	}
	_, query.Requestor, _ = strings.Cut(request.Query.Issuer, onBehalfOf)
	subscriber, known := s.scenario.Subscribers.ByToken(request.Token)
	if request.Token == "" {
		subscriber, known = s.scenario.Subscribers.ByID(subscribers.ID(request.SubjectID))
	}
	if known {
		query.Subject.Subscriber = &subscriber
	}
	w.result = policy.Decide(s.scenario, query)
	w.result.Explanation = nil
	return true
}

// addressed returns a request with an address, as brokers must send. One that has none gets one that
// changes nothing about its answer. If there is no such address, it stays as it is.
func (s *search) addressed(w *witness) *witness {
	if w.ip.IsValid() {
		return w
	}
	for _, p := range s.placesOf(&viewer{Subscriber: w.subscriber})[1:] {
		with := *w
		with.ip = p.ip
		if !s.addressMatters(w, p.ip) && s.decide(&with) && with.result.Reason == w.result.Reason && with.result.Rule == w.result.Rule {
			return &with
		}
	}
	return w
}

// addressMatters reports whether an address changes which rules and faults a request meets, now or at another time.
func (s *search) addressMatters(w *witness, ip netip.Addr) bool {
	if !s.spend(8 * len(s.conditions.all)) {
		return true
	}
	without, with := &w.result.Facts, w.result.Facts
	with.IP = ip
	differs := func(when *scenarios.When) bool { return when.Matches(&with) != when.Matches(without) }
	return slices.ContainsFunc(s.conditions.all, func(when *scenarios.When) bool { return differs(when) || differs(new(timeless(when))) })
}

// canLogIn is false of nil, which is a stranger.
func (s *search) canLogIn(subscriber *subscribers.Subscriber) bool {
	return loginEnded.admitsViewer(subscriber, &s.scenario.Login)
}

const onBehalfOf = "/on-behalf-of/"

// inSOAP reports whether bare XACML will not do: it has no place for a requestor or a signature.
func (s *search) inSOAP(w *witness) bool {
	return w.requestor != "" || s.scenario.Dialect.VerifyQueries
}

func (s *search) issuer() string {
	if providers := s.scenario.Login.ServiceProviders; len(providers) > 0 {
		return providers[0].EntityID
	}
	return anyBroker
}

func (s *search) issuerFor(w *witness) string {
	if w.requestor == "" {
		return s.issuer()
	}
	return s.issuer() + onBehalfOf + w.requestor
}

// spell writes the request as XML. With wrap it is in SOAP even where bare XACML would do.
func (s *search) spell(w *witness, wrap bool) string {
	question := xacml.Question{Resources: []xacml.Asked{{ID: w.resource(), Rating: string(w.rating)}}, Action: w.action, IP: w.ip}
	if id := s.subjectOf(w); w.standing == policy.NoLogin {
		question.Token = id.Token()
	} else {
		question.SubjectID = string(id)
	}
	if !wrap && !s.inSOAP(w) {
		return string(xacml.AppendRequest(nil, question))
	}
	query := xacml.Query{ID: "_path", Issuer: s.issuerFor(w)}
	return string(xacml.AppendEnvelope(nil, xacml.AppendQuery(nil, query, anyTime(), question)))
}

func (s *search) subjectOf(w *witness) subscribers.ID {
	switch {
	case w.anonymous:
		return ""
	case w.subscriber != nil:
		return w.subscriber.ID
	}
	for id := subscribers.ID("nobody"); ; id += "-else" {
		_, byToken := s.scenario.Subscribers.ByToken(id.Token())
		if _, byID := s.scenario.Subscribers.ByID(subscribers.ID(id.Token())); !byToken && !byID {
			return id
		}
	}
}

// resource returns the resource-id.
func (w *witness) resource() string {
	if w.guid == "" || w.title == "" {
		return cmp.Or(w.guid, w.title)
	}
	return w.mrss("")
}

// ratedResource is for the broker, whose calls have no other place for a rating.
func (w *witness) ratedResource() string {
	if w.rating == subscribers.Unrated {
		return w.resource()
	}
	scheme := "urn:v-chip"
	if w.rating.IsMovie() {
		scheme = "urn:mpaa"
	}
	return w.mrss(`<media:rating xmlns:media="http://search.yahoo.com/mrss/" scheme="` + scheme + `">` + string(w.rating) + `</media:rating>`)
}

func (w *witness) mrss(rating string) string {
	return `<rss version="2.0"><channel><title>` + escape(cmp.Or(w.title, w.guid)) + `</title><item><guid>` + escape(cmp.Or(w.guid, w.title)) +
		`</guid>` + rating + `</item></channel></rss>`
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder takes everything
	return escaped.String()
}
