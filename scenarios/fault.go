package scenarios

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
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
}

// Latency is a delay in real time: fixed, uniform between Min and Max, or log-normal by Median and P99.
type Latency struct {
	Fixed  Duration `json:"fixed,omitempty" doc:"Always this long."`
	Min    Duration `json:"min,omitempty" doc:"Uniform: the shortest."`
	Max    Duration `json:"max,omitempty" doc:"Uniform: the longest."`
	Median Duration `json:"median,omitempty" doc:"Log-normal: the median."`
	P99    Duration `json:"p99,omitempty" doc:"Log-normal: the 99th percentile."`
}

func (Latency) shorthand() string { return "fixed" }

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

func (Endpoint) choices() []string {
	return names(EndpointAuthz, EndpointSAML, EndpointOAuth, EndpointBroker, EndpointRegister, EndpointToken,
		EndpointConfiguration, EndpointSessions, EndpointProfiles, EndpointPreauthorize, EndpointAuthorize, EndpointLogout)
}

// Covers reports whether e is other, or the family of it.
// It is low-level: see the package's doc.
func (e Endpoint) Covers(other Endpoint) bool {
	return e == other || e == EndpointBroker && strings.HasPrefix(string(other), "broker.")
}

const maxFaults = 1000

func (c *compiler) roomForFaults(added int, at place) bool {
	if len(c.Faults)+added > maxFaults {
		c.wrong(at, "a scenario holds at most 1,000 faults")
		return false
	}
	return true
}

// faults adds to those that the scenario has.
func (c *compiler) faults(added []Fault, at place) {
	if !c.roomForFaults(len(added), at) {
		return
	}
	all := slices.Clone(c.Faults)
	taken := map[string]bool{}
	for _, f := range all {
		taken[fold(f.Name)] = true
	}
	places := map[string]place{}
	for i, f := range added {
		at, where := at.index(i).of("fault", f.Name), ""
		if other, found := places[fold(f.Name)]; found && c.fileOf(other.node) != c.fileOf(at.node) {
			where = ", " + c.where(other.node, at)
		}
		if f.Name != "" && taken[fold(f.Name)] {
			c.wrong(at.key("name"), "another fault has this name%s: give each its own", where)
		}
		taken[fold(f.Name)], places[fold(f.Name)] = true, at
	}
	for i, f := range added {
		for n := len(all) + 1; f.Name == ""; n++ {
			if name := "fault-" + strconv.Itoa(n); !taken[name] {
				f.Name, taken[name] = name, true
			}
		}
		c.fault(&f, at.index(i).of("fault", f.Name))
		all = append(all, f)
	}
	c.Faults = all
}

func (c *compiler) fault(f *Fault, at place) {
	c.when(&f.When, at.key("when"))
	endpointAt := at.key("when").key("endpoint")
	if f.Endpoint != nil {
		if f.When.Endpoint != nil {
			c.wrong(at.key("endpoint"), "endpoint is also given under when: keep one")
		}
		f.When.Endpoint, f.Endpoint, endpointAt = f.Endpoint, nil, at.key("endpoint")
	}
	if f.First > 0 && f.After >= f.First {
		c.wrong(at.key("first"), "first and after both count from the first matching request, so the fault never fires: for the %d after those %d, write first: %d",
			f.First, f.After, f.First+f.After)
	}
	if f.Latency == nil && f.Fail == nil {
		if f.RateLimit == 0 {
			c.wrong(at, "the fault does nothing: give it latency, fail or both")
		}
		f.Fail = &Failure{Kind: FailHTTP, Status: 429, RetryAfter: oneSecond}
	}
	if f.Latency != nil {
		c.latency(*f.Latency, at.key("latency"))
	}
	if f.Fail != nil {
		c.failure(f, at.key("fail"), endpointAt)
	}
	if f.When.Endpoint == nil {
		f.When.Endpoint = []Endpoint{EndpointAuthz}
	}
}

func (c *compiler) latency(l Latency, at place) {
	for _, pair := range pairs(at.node) {
		if c.broken[pair.value] {
			return
		}
	}
	switch l {
	case Latency{Fixed: l.Fixed}:
	case Latency{Min: l.Min, Max: l.Max}:
		if l.Max < l.Min {
			c.wrong(at.key("max"), "latency: give a max of at least min (%s)", l.Min)
		}
	case Latency{Median: l.Median, P99: l.P99}:
		if l.Median <= 0 || l.P99 < l.Median {
			c.wrong(at.key("p99"), "latency: give a median above 0, and a p99 of at least the median")
		}
	default:
		c.wrong(at, "latency: write one of 200ms, {min: 10ms, max: 50ms} or {median: 80ms, p99: 900ms}")
	}
}
