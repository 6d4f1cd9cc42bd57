package scenarios

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// rehearsal checks a script's steps in order.
type rehearsal struct {
	*Scenario
	// faults has the names of those that stand at the current step, by folded name.
	faults map[string]string
}

func (s *Scenario) setScript(steps []Step, at yamldoc.Place) {
	r := rehearsal{s, map[string]string{}}
	for _, fault := range s.Faults {
		r.faults[fold(fault.Name)] = fault.Name
	}
	for i := range steps {
		at := at.Index(i).Of("step", "")
		steps[i].File, steps[i].Line = at.Position().File, at.Position().Line
		if !at.Full() && hasOneAction(at) {
			r.step(&steps[i], at)
		}
	}
	s.Script = steps
}

func hasOneAction(at yamldoc.Place) bool {
	var actions []string
	for keyAt, value := range at.Pairs() {
		switch key := keyAt.Text(); {
		case key == "say" || key == "timeout" || key == "expect" || keyAt.Broken():
		case value.IsNull():
			keyAt.Wrong("%s has no value: indent its keys further than it", key)
			return false
		default:
			actions = append(actions, key)
		}
	}
	switch {
	case len(actions) > 1:
		at.Wrong("a step does one thing, and this has %s: start a new step with \"- \"", strings.Join(actions, " and "))
	case len(actions) == 0 && !at.Has("say") && !at.Has("expect"):
		at.Wrong("the step does nothing: give it say or an action, such as authorize")
	default:
		return !at.Broken()
	}
	return false
}

func (r rehearsal) step(step *Step, at yamldoc.Place) {
	switch {
	case step.Login != nil:
		r.visit(step.Login, at.Key("login"))
	case step.Logout != nil:
		r.visit(step.Logout, at.Key("logout"))
	case step.Authorize != nil:
		r.ask(step.Authorize, step.Expect, at.Key("authorize"))
	case step.Preauthorize != nil:
		r.ask(step.Preauthorize, step.Expect, at.Key("preauthorize"))
	case step.Change != nil:
		r.change(step.Change, at.Key("change"))
	case step.AddFault != nil:
		r.addFault(step.AddFault, at.Key("add_fault"))
	case at.Has("clear_fault"):
		r.clearFault(step.ClearFault, at.Key("clear_fault"))
	case at.Has("set_clock") && (step.SetClock.Year() < 1970 || step.SetClock.Year() > 9000):
		at.Key("set_clock").Wrong("the clock stays between the years 1970 and 9000")
	}
	if at.Has("timeout") && step.Login == nil && step.Logout == nil && step.Authorize == nil && step.Preauthorize == nil {
		at.KeyItself("timeout").Wrong("timeout goes with login, logout, authorize or preauthorize")
	}
	step.Advance.checkPositive(at, "advance")
	step.Timeout.checkPositive(at, "timeout")
	step.checkExpectation(at)
}

func (r rehearsal) visit(visit *Visit, at yamldoc.Place) {
	r.route(visit.Via, visit.MVPD, visit.IP, at, "mvpd", "device", "platform", "requestor", "sso")
	visit.SSO.check(at.Key("sso"))
	if visit.Subscriber != "" {
		r.checkKnown(visit.Subscriber, at.Key("subscriber"))
	} else if visit.Via != ViaBroker {
		at.Wrong("the key \"subscriber\" is required at the MVPD")
	}
}

// route checks what logins and questions share.
func (r rehearsal) route(via Via, mvpd MVPDID, ip subscribers.Network, at yamldoc.Place, brokerOnly ...string) {
	for _, key := range brokerOnly {
		if at.Has(key) && via != ViaBroker && !at.Key("via").Broken() {
			at.KeyItself(key).Wrong("only the broker knows of %s: add via: broker", key)
		}
	}
	if at.Has("ip") && !ip.IsSingleIP() {
		at.Key("ip").Wrong("ip: a viewer has one address, such as 192.0.2.4, not a range")
	}
	if mvpd == "" {
		return
	}
	known, aliased := r.mvpdIDs(), r.MVPD.Aliases.Matches(mvpd)
	for _, pass := range r.Broker.TempPasses {
		known, aliased = append(known, string(pass.ID)), aliased || pass.Aliases.Matches(mvpd)
	}
	if !aliased && !slices.ContainsFunc(known, func(id string) bool { return strings.EqualFold(id, string(mvpd)) }) {
		at.Key("mvpd").Unknown("MVPD", string(mvpd), slices.Values(known))
	}
}

func (r rehearsal) ask(ask *Ask, expect *Expectation, at yamldoc.Place) {
	expect = cmp.Or(expect, &Expectation{})
	r.route(ask.Via, ask.MVPD, ask.IP, at, "mvpd", "device", "platform", "identity", "sso")
	ask.SSO.check(at.Key("sso"))
	switch {
	case ask.Subscriber == "" && ask.Via != ViaBroker && !slices.Contains(expect.Reason, ReasonMissingAttribute):
		at.Wrong("the key \"subscriber\" is required at the MVPD")
	case ask.Subscriber != "" && !slices.Contains(expect.Reason, ReasonUnknownSubscriber):
		r.checkKnown(ask.Subscriber, at.Key("subscriber").Hint(onPurpose+string(ReasonUnknownSubscriber)))
	}
	// These two forms have no attributes: an action has no place in them, and a rating goes into MRSS.
	plain := ask.Via == ViaREST || ask.Via == ViaBroker
	if plain && ask.Action != "" {
		at.KeyItself("action").Wrong("via: %s has no place for an action: use xacml or soap", ask.Via)
	}
	if ask.Via == ViaREST && len(ask.Resource) > 1 {
		at.Key("resource").Wrong("the REST form takes one resource: make a step of each")
	}
	for i, resource := range ask.Resource {
		switch isMRSS := strings.HasPrefix(strings.TrimSpace(resource), "<"); {
		case isMRSS && plain && ask.Rating != subscribers.Unrated:
			at.KeyItself("rating").Wrong("via: %s sends ratings within MRSS: put this one into the document", ask.Via)
		case !isMRSS && r.Catalog.Resource(resource) == nil && r.Catalog.Fallback() == nil && r.needsCatalog(ask, expect, i):
			at.Key("resource").Index(i).Hint(onPurpose+string(ReasonUnknownResource)).Unknown("resource", resource, r.Catalog.Names)
		}
	}
}

const onPurpose = "; to ask about it on purpose, expect the reason "

// needsCatalog reports whether the step gives no sign that its resource i is meant to be unknown.
func (r rehearsal) needsCatalog(ask *Ask, expect *Expectation, i int) bool {
	if r.Broker.PDPURL != "" {
		return false
	}
	if ask.Via == ViaBroker {
		isPass := slices.ContainsFunc(r.Broker.TempPasses, func(pass TempPass) bool { return fold(pass.ID) == fold(ask.MVPD) })
		if isPass || expect.Source == SourceDegradation || r.Broker.Preauthorize == PreauthorizeLogin {
			return false
		}
	}
	if i < len(expect.Reason) {
		return slices.Contains([]Reason{ReasonNotSubscribed, ReasonLeftHome, ReasonInHomeOnly, ReasonParentalControl, ReasonEntitled}, expect.Reason[i])
	}
	return i >= len(expect.Decision) || expect.Decision[i] != NotApplicable
}

func (r rehearsal) change(change *Change, at yamldoc.Place) {
	r.checkKnown(change.Subscriber, at.Key("subscriber"))
	if reflect.DeepEqual(change, &Change{Subscriber: change.Subscriber}) && !at.Key("status").Broken() {
		at.Wrong("the change sets nothing: give it a key such as packages or status")
	}
	r.checkSubscriber(&subscribers.Subscriber{Packages: change.Packages, Channels: change.Channels}, at)
}

func (r rehearsal) addFault(fault *Fault, at yamldoc.Place) {
	fault.Name = cmp.Or(fault.Name, freeFaultName(r.faults, len(r.faults)))
	at = at.Of("fault", fault.Name)
	if r.faults[fold(fault.Name)] != "" {
		at.Key("name").Wrong("another fault has this name at this step: clear that first, or give each its own")
	}
	r.faults[fold(fault.Name)] = fault.Name
	fault.check(newConditions(r.Scenario), at)
}

func (r rehearsal) clearFault(name string, at yamldoc.Place) {
	switch {
	case name == "*":
		clear(r.faults)
	case r.faults[fold(name)] == "":
		at.Wrong("at this step, %s", at.UnknownName("fault", name, slices.Values(slices.Sorted(maps.Values(r.faults)))))
	default:
		delete(r.faults, fold(name))
	}
}

func (signOn *SignOn) check(at yamldoc.Place) {
	switch {
	case signOn == nil:
	case signOn.Kind == SSOApple && signOn.User != "":
		at.KeyItself("user").Wrong("Apple's sign-on has no token to name a user: the step's subscriber signs in")
	case signOn.Kind != SSOApple && signOn.Access != "":
		at.KeyItself("access").Wrong("access goes with kind: apple")
	}
}
