package scenarios

import (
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
	Timeout      Duration     `json:"timeout,omitempty" doc:"How long to wait for the answer, in real time. Default: 30s."`
	Expect       *Expectation `json:"expect,omitempty" doc:"What the step must give."`

	// File and Line are where the step stands, which may be in an included file.
	File string `json:"-"`
	Line int    `json:"-"`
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

// Visit is a login or a logout. A subscriber's later steps at the MVPD send the token of their last
// login there, also after a logout; before any, their static token. Through the broker they need a
// login through the broker, on the same device.
type Visit struct {
	Subscriber subscribers.ID      `json:"subscriber,omitempty" doc:"Who. Through the broker it may be left out, where no login form is expected."`
	Via        Via                 `json:"via,omitempty" doc:"broker, or else at the MVPD."`
	IP         subscribers.Network `json:"ip,omitzero" doc:"The viewer's address. In the subscriber's home networks, the login is home-based."`
	MVPD       MVPDID              `json:"mvpd,omitempty" doc:"Broker only: a proxied MVPD or a temp pass. Default: the scenario's MVPD."`
	Device     string              `json:"device,omitempty" doc:"Broker only: a name for the device. Default: one for each subscriber."`
	Platform   Platform            `json:"platform,omitempty" doc:"Broker only: the kind of device."`
	Requestor  string              `json:"requestor,omitempty" doc:"Broker only: the programmer. Default: the first of broker.service_providers, else ExampleNetwork."`
	SSO        *SignOn             `json:"sso,omitempty" doc:"Broker only: the single sign-on that the app uses in this step."`
}

// Ask is an authorization or a preauthorization.
type Ask struct {
	Subscriber subscribers.ID      `json:"subscriber,omitempty" doc:"Who asks. Through the broker it may be left out, as for a temp pass."`
	Resource   []string            `json:"resource" required:"" most:"1000" doc:"One or more ids or MRSS documents."`
	Rating     subscribers.Rating  `json:"rating,omitempty" doc:"A rating to send with the resource."`
	IP         subscribers.Network `json:"ip,omitzero" doc:"The viewer's address."`
	Via        Via                 `json:"via,omitempty" doc:"xacml, soap, rest or broker. Default: xacml or, with broker.pdp_url, broker.authorization."`
	Action     string              `json:"action,omitempty" doc:"xacml and soap only: the action. Default: VIEW."`
	Requestor  string              `json:"requestor,omitempty" doc:"The programmer. Through the broker, default: the first of broker.service_providers, else ExampleNetwork."`
	MVPD       MVPDID              `json:"mvpd,omitempty" doc:"Broker only: a proxied MVPD or a temp pass. Default: the scenario's MVPD."`
	Device     string              `json:"device,omitempty" doc:"Broker only: a name for the device. Default: one for each subscriber."`
	Platform   Platform            `json:"platform,omitempty" doc:"Broker only: the kind of device."`
	Identity   string              `json:"identity,omitempty" doc:"Broker only: who holds a promotional temp pass, such as an email address."`
	SSO        *SignOn             `json:"sso,omitempty" doc:"Broker only: the single sign-on that the app uses in this step."`
}

// SignOn is the single sign-on that a step's app uses: what its device or its programmer gives it to send.
type SignOn struct {
	Kind    SSOKind      `json:"kind" required:"" doc:"The kind of single sign-on."`
	User    string       `json:"user,omitempty" doc:"Whom a token names. Default: the device for platform, the subscriber for service-token."`
	Access  AccessStatus `json:"access,omitempty" doc:"apple only: whether the viewer lets the app use the framework. Default: granted."`
	Expired bool         `json:"expired,omitempty" doc:"Send a token or a framework status that has expired."`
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
