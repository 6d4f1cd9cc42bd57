package scenarios

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Fault makes matching requests slow, broken or both. First, After, Every, Probability and RateLimit
// each narrow the matching requests that it fires on; with none, it fires on all.
type Fault struct {
	Name string `json:"name,omitempty" doc:"What the journal and the API call the fault. Default: fault-N."`
	When When   `json:"when,omitzero" doc:"Which requests match."`
	// Endpoint is a shorter way to write When.Endpoint, where loading moves it.
	Endpoint    []Endpoint `json:"endpoint,omitempty" nonempty:"" doc:"The same as when.endpoint."`
	First       int        `json:"first,omitempty" min:"1" doc:"Only matching requests 1 to N."`
	After       int        `json:"after,omitempty" min:"0" doc:"Only matching requests from N+1 on."`
	Every       int        `json:"every,omitempty" min:"1" doc:"Only every Nth matching request."`
	Probability *float64   `json:"probability,omitempty" min:"0" max:"1" doc:"Only this share of matching requests, picked by the seed."`
	RateLimit   int        `json:"rate_limit,omitempty" min:"1" max:"1000000" doc:"Only matching requests beyond N a second. Alone, it fails them with 429."`
	Latency     *Latency   `json:"latency,omitempty" doc:"The delay: 200ms, {min, max} or {median, p99}."`
	Fail        *Failure   `json:"fail,omitempty" doc:"The failure: a kind, or {kind, …}."`
	AsWritten   bool       `json:"as_written,omitempty" doc:"Take the fault as it is, though it or a part of its condition can never match."`
}

// Latency is a delay in real time: fixed, uniform between Min and Max, or log-normal by Median and P99.
type Latency struct {
	Fixed  Duration `json:"fixed,omitempty" doc:"Always this long."`
	Min    Duration `json:"min,omitempty" doc:"Uniform: the shortest."`
	Max    Duration `json:"max,omitempty" doc:"Uniform: the longest."`
	Median Duration `json:"median,omitempty" doc:"Log-normal: the median."`
	P99    Duration `json:"p99,omitempty" doc:"Log-normal: the 99th percentile."`
}

type plainLatency Latency

// MarshalJSON writes a fixed latency as its duration alone.
func (l Latency) MarshalJSON() ([]byte, error) {
	if l == (Latency{Fixed: l.Fixed}) {
		return json.Marshal(l.Fixed)
	}
	return json.Marshal(plainLatency(l))
}

// UnmarshalJSON reads what MarshalJSON writes.
func (l *Latency) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte(`"`)) {
		return json.Unmarshal(data, &l.Fixed)
	}
	return json.Unmarshal(data, (*plainLatency)(l))
}

// Endpoint is a family of routes, or one call of the broker.
type Endpoint string

// The endpoints.
const (
	EndpointAuthz  Endpoint = "authz"
	EndpointSAML   Endpoint = "saml"
	EndpointOAuth  Endpoint = "oauth"
	EndpointBroker Endpoint = "broker"

	EndpointRegister      Endpoint = "broker.register"
	EndpointToken         Endpoint = "broker.token"
	EndpointConfiguration Endpoint = "broker.configuration"
	EndpointSessions      Endpoint = "broker.sessions"
	EndpointProfiles      Endpoint = "broker.profiles"
	EndpointPreauthorize  Endpoint = "broker.preauthorize"
	EndpointAuthorize     Endpoint = "broker.authorize"
	EndpointLogout        Endpoint = "broker.logout"
)

// Covers reports whether e is other, or the family of it.
func (e Endpoint) Covers(other Endpoint) bool {
	return e == other || e == EndpointBroker && strings.HasPrefix(string(other), "broker.")
}

// addFaults adds to those that the scenario has.
func (s *Scenario) addFaults(added []Fault, at yamldoc.Place) {
	const maxFaults = 1000
	if len(s.Faults)+len(added) > maxFaults {
		at.Wrong("a scenario holds at most 1,000 faults")
		return
	}
	// The faults that the scenario has are not in this text, and have the zero position.
	named := map[string]yamldoc.Position{}
	for _, f := range s.Faults {
		named[fold(f.Name)] = yamldoc.Position{}
	}
	for i, f := range added {
		at, where := at.Index(i).Of("fault", f.Name), ""
		other, taken := named[fold(f.Name)]
		if other.File != "" {
			where = ", " + at.Where(other)
		}
		if taken && f.Name != "" {
			at.Key("name").Wrong("another fault has this name%s: give each its own", where)
		}
		named[fold(f.Name)] = at.Position()
	}
	s.Faults = slices.Clone(s.Faults)
	conditions := newConditions(s)
	for i, f := range added {
		f.Name = cmp.Or(f.Name, freeFaultName(named, len(s.Faults)))
		named[fold(f.Name)] = at.Position()
		f.check(conditions, at.Index(i).Of("fault", f.Name))
		s.Faults = append(s.Faults, f)
	}
}

// freeFaultName names a fault that follows count others.
func freeFaultName[V any](taken map[string]V, count int) string {
	for n := count + 1; ; n++ {
		name := "fault-" + strconv.Itoa(n)
		if _, found := taken[name]; !found {
			return name
		}
	}
}

func (f *Fault) check(conditions *conditions, at yamldoc.Place) {
	doubt := doubtsOf(f.AsWritten, "the fault")
	conditions.check(&f.When, doubt, at.Key("when"))
	endpointAt := at.Key("when").Key("endpoint")
	if f.Endpoint != nil {
		if f.When.Endpoint != nil {
			at.Key("endpoint").Wrong("endpoint is also given under when: keep one")
		}
		f.When.Endpoint, f.Endpoint, endpointAt = f.Endpoint, nil, at.Key("endpoint")
	}
	if f.First > 0 && f.After >= f.First {
		at.Key("first").Wrong("first and after both count from the first matching request, so the fault never fires: for the %d after those %d, write first: %d",
			f.First, f.After, f.First+f.After)
	}
	if f.Latency == nil && f.Fail == nil {
		if f.RateLimit == 0 {
			at.Wrong("the fault does nothing: give it latency, fail or both")
		}
		f.Fail = &Failure{Kind: FailHTTP, Status: 429, RetryAfter: oneSecond}
	}
	if f.Latency != nil {
		f.Latency.check(at.Key("latency"))
	}
	if f.Fail != nil {
		f.checkFailure(at.Key("fail"), endpointAt)
	}
	if len(f.When.Endpoint) == 0 {
		f.When.Endpoint = []Endpoint{EndpointAuthz}
	}
	if i := slices.IndexFunc(f.When.Endpoint, func(e Endpoint) bool { return e != EndpointAuthz }); i >= 0 && f.When.NeedsVerdict() {
		endpointAt.Index(i).Wrong("decision and reason are the PDP's, and %s has none: use the endpoint authz", f.When.Endpoint[i])
	}
	if (f.When.Resource != nil || f.When.Rating != nil) && !slices.ContainsFunc(f.When.Endpoint, Endpoint.hasResource) {
		doubt(at.Key("when"), "it can never match: no request to %s names a resource or a rating", f.When.Endpoint[0])
	}
	if f.When.Device != nil && !slices.ContainsFunc(f.When.Endpoint, Endpoint.hasDevice) {
		doubt(at.Key("when"), "it can never match: no request to %s names a device", f.When.Endpoint[0])
	}
}

func (e Endpoint) hasDevice() bool { return e != EndpointSAML && e != EndpointOAuth }

func (e Endpoint) hasResource() bool {
	return e == EndpointAuthz || e.Covers(EndpointAuthorize) || e.Covers(EndpointPreauthorize)
}

func (l Latency) check(at yamldoc.Place) {
	for _, value := range at.Pairs() {
		if value.Broken() {
			return
		}
	}
	switch l {
	case Latency{Fixed: l.Fixed}:
	case Latency{Min: l.Min, Max: l.Max}:
		if l.Max < l.Min {
			at.Key("max").Wrong("latency: give a max of at least min (%s)", l.Min)
		}
	case Latency{Median: l.Median, P99: l.P99}:
		if l.Median <= 0 || l.P99 < l.Median {
			at.Key("p99").Wrong("latency: give a median above 0, and a p99 of at least the median")
		}
	default:
		at.Wrong("latency: write one of 200ms, {min: 10ms, max: 50ms} or {median: 80ms, p99: 900ms}")
	}
}
