package scenarios

import (
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Step is one step of a script: at most one action, with optional narration and expectations.
type Step struct {
	Say          string       `json:"say,omitempty" doc:"Narration."`
	Login        *Visit       `json:"login,omitempty" doc:"Log a subscriber in."`
	Logout       *Visit       `json:"logout,omitempty" doc:"Log a subscriber out."`
	Authorize    *Ask         `json:"authorize,omitempty" doc:"Ask whether a subscriber may watch."`
	Preauthorize *Ask         `json:"preauthorize,omitempty" doc:"Ask which resources to show unlocked."`
	Change       *Change      `json:"change,omitempty" doc:"Change a subscriber."`
	AddFault     *Fault       `json:"add_fault,omitempty" doc:"Add a fault."`
	ClearFault   string       `json:"clear_fault,omitempty" doc:"Remove the fault of this name, or all with *."`
	Degrade      Degradation  `json:"degrade,omitempty" doc:"Set the broker's degradation rule."`
	Advance      Duration     `json:"advance,omitempty" doc:"Advance the clock."`
	SetClock     time.Time    `json:"set_clock,omitzero" doc:"Set the clock."`
	Expect       *Expectation `json:"expect,omitempty" doc:"What the step must give."`

	// Line is where the step stands in its file.
	Line int `json:"-"`
}

// Via is the way that a step takes to the MVPD.
type Via string

// The ways: straight to the MVPD in one of its three forms, or through the broker.
const (
	ViaXACML  Via = "xacml"
	ViaSOAP   Via = "soap"
	ViaREST   Via = "rest"
	ViaBroker Via = "broker"
)

func (Via) choices() []string { return names(ViaXACML, ViaSOAP, ViaREST, ViaBroker) }

// Visit is a login or a logout.
type Visit struct {
	Subscriber subscribers.ID      `json:"subscriber" required:"" doc:"Who."`
	Via        Via                 `json:"via,omitempty" doc:"broker, or else at the MVPD."`
	IP         subscribers.Network `json:"ip,omitzero" doc:"The viewer's address."`
}

func (Visit) shorthand() string { return "subscriber" }

// Ask is an authorization or a preauthorization.
type Ask struct {
	Subscriber subscribers.ID      `json:"subscriber" required:"" doc:"Who asks."`
	Resource   []string            `json:"resource" required:"" doc:"One or more ids or MRSS documents."`
	Rating     subscribers.Rating  `json:"rating,omitempty" doc:"A rating to send with the resource."`
	IP         subscribers.Network `json:"ip,omitzero" doc:"The viewer's address."`
	Via        Via                 `json:"via,omitempty" doc:"xacml (the default), soap, rest or broker."`
}

// Change sets some of a subscriber's keys and keeps the rest.
type Change struct {
	Subscriber     subscribers.ID      `json:"subscriber" required:"" doc:"Whom to change."`
	Status         subscribers.Status  `json:"status,omitempty" doc:"The new status."`
	Packages       []string            `json:"packages,omitzero" doc:"The new packages."`
	Channels       []string            `json:"channels,omitzero" doc:"The new purchases à la carte."`
	MaxTVRating    *subscribers.Rating `json:"max_tv_rating,omitempty" doc:"The new TV limit, or none."`
	MaxMovieRating *subscribers.Rating `json:"max_movie_rating,omitempty" doc:"The new movie limit, or none."`
	BlockUnrated   *bool               `json:"block_unrated,omitempty" doc:"Whether to deny unrated resources."`
	Zip            *string             `json:"zip,omitempty" doc:"The new postal code."`
}

// Expectation is what a step must give. A list has one value for each resource.
type Expectation struct {
	Decision    []Decision     `json:"decision,omitempty" doc:"The decision."`
	Reason      []Reason       `json:"reason,omitempty" doc:"The MVPD's reason."`
	Obligations []ObligationID `json:"obligations,omitzero" doc:"Exactly these obligations."`
	TTL         TTL            `json:"ttl,omitempty" doc:"The TTL, or none."`
	Error       []ErrorCode    `json:"error,omitempty" doc:"The broker's error code."`
}

func (c *compiler) script(steps []Step, at place) {
	for i := range steps {
		at := at.index(i).of("step", "")
		steps[i].Line = at.node.Line
		var actions []string
		for key := range keysOf[Step]() {
			if key != "say" && key != "expect" && at.has(key) {
				actions = append(actions, key)
			}
		}
		if len(actions) > 1 {
			c.wrong(at, "a step does one thing, and this has %s: start a new step with \"- \"", strings.Join(actions, " and "))
		}
	}
	c.Script = steps
}
