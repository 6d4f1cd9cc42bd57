package broker

import (
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// permitted is the outcome of a decision with no error.
const permitted scenarios.ErrorCode = ""

// fixture is a broker with the MVPD Tiny. It is that broker's clock and its PDP.
type fixture struct {
	*Broker
	t     *testing.T
	mvpds Directory
	now   time.Time
	// ruling is the answer about every resource.
	ruling  Ruling
	queries int
}

// newFixture takes the keys of the scenario's broker section.
func newFixture(t *testing.T, settings string) *fixture {
	t.Helper()
	s, err := scenarios.Loader{}.Read("tiny", strings.NewReader("version: 1\nmvpd: {id: Tiny}\nbroker: {"+settings+"}"))
	succeed(t, err)
	f := &fixture{t: t, now: time.Unix(1e9, 0)}
	f.mvpds = Directory{{Broker: &s.Broker, Dialect: &s.Dialect, Host: s.MVPD, LoginTTL: scenarios.Duration(1000 * time.Hour)}}
	f.Broker, f.ruling.Decision = New(f, nil), scenarios.Permit
	return f
}

func (f *fixture) Now() time.Time { return f.now }

func (*fixture) Evicted(limits.StoreName) {}

func (f *fixture) advance(by time.Duration) { f.now = f.now.Add(by) }

func (f *fixture) Ask(_ *Identity, resources []Resource) (rulings []Ruling) {
	f.queries++
	f.ruling.At = f.now
	for range resources {
		rulings = append(rulings, f.ruling)
	}
	return rulings
}

// app is a programmer's app on one device.
type app struct {
	*fixture
	caller Caller
}

func (f *fixture) on(device DeviceID) app {
	return app{f, Caller{MVPDs: f.mvpds, ServiceProvider: "Demo", Client: "first", Device: Device{ID: device}}}.using("Tiny")
}

func (a app) using(id scenarios.MVPDID) app {
	var err error
	a.caller.MVPD, err = a.mvpds.Find(a.caller.ServiceProvider, id)
	succeed(a.t, err)
	return a
}

func (a app) as(client ClientID) app {
	a.caller.Client = client
	return a
}

// call returns the app's caller at the present time.
func (a app) call() *Caller {
	a.caller.Now = a.now
	return &a.caller
}

func (a app) logIn(id subscribers.ID) app {
	a.AddProfile(a.call(), Identity{Metadata: Metadata{UserID: "id-of-" + string(id), Subscriber: id}})
	return a
}

// decide checks the outcome for one resource: the error of the call or of the decision.
func (a app) decide(purpose Purpose, resource string, want scenarios.ErrorCode) Decision {
	a.t.Helper()
	decisions, err := a.Decide(a.call(), purpose, []Resource{{Sent: resource, Resource: xacml.ReadResource(resource)}}, a.fixture)
	d := Decision{}
	if err != nil {
		d.Error = ErrorOf(err)
	} else {
		d = decisions[0]
	}
	if (d.Error == nil) != (want == permitted) || d.Error != nil && d.Error.Code != want {
		a.t.Errorf("%s of %.40s on %s: got %v, want %q", purpose, resource, a.caller.Device.ID, d.Error, want)
	}
	return d
}

func (a app) play(resource string, want scenarios.ErrorCode) Decision {
	a.t.Helper()
	return a.decide(Authorize, resource, want)
}

// sees checks the kinds and subscribers in the list of profiles.
func (a app) sees(want string) {
	a.t.Helper()
	var listed []string
	for _, p := range a.Profiles(a.call()) {
		listed = append(listed, string(p.Kind)+" "+string(p.Subscriber))
	}
	same(a.t, "the profiles", strings.Join(listed, ", "), want)
}

func (a app) logOut() LogoutOutcome {
	outcome, _ := a.Logout(a.call(), "app://done")
	return outcome
}

func codeOf(err error) scenarios.ErrorCode {
	if err == nil {
		return ""
	}
	return ErrorOf(err).Code
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
