package scenarios

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

func (c *compiler) script(steps []Step, at place) {
	// The faults that stand when a step is reached, by folded name.
	standing := map[string]string{}
	for _, fault := range c.Faults {
		standing[fold(fault.Name)] = fault.Name
	}
	for i := range steps {
		at := at.index(i).of("step", "")
		steps[i].File, steps[i].Line = c.fileOf(at.node), at.node.Line
		if !c.full() && c.oneAction(at) {
			c.step(&steps[i], standing, at)
		}
	}
	c.Script = steps
}

func (c *compiler) oneAction(at place) bool {
	var actions []string
	for _, pair := range pairs(at.node) {
		switch key := pair.key.Value; {
		case key == "say" || key == "timeout" || key == "expect" || c.broken[pair.key]:
		case isNull(pair.value):
			c.wrong(at.on(pair.key), "%s has no value: indent its keys further than it", key)
			return false
		default:
			actions = append(actions, key)
		}
	}
	switch {
	case len(actions) > 1:
		c.wrong(at, "a step does one thing, and this has %s: start a new step with \"- \"", strings.Join(actions, " and "))
	case len(actions) == 0 && !at.has("say") && !at.has("expect"):
		c.wrong(at, "the step does nothing: give it say or an action, such as authorize")
	default:
		return !c.broken[at.node]
	}
	return false
}

func (c *compiler) step(step *Step, standing map[string]string, at place) {
	switch {
	case step.Login != nil:
		c.visit(step.Login, at.key("login"))
	case step.Logout != nil:
		c.visit(step.Logout, at.key("logout"))
	case step.Authorize != nil:
		c.ask(step.Authorize, step.Expect, at.key("authorize"))
	case step.Preauthorize != nil:
		c.ask(step.Preauthorize, step.Expect, at.key("preauthorize"))
	case step.Change != nil:
		c.stepChange(step.Change, at.key("change"))
	case step.AddFault != nil:
		c.addFault(step.AddFault, standing, at.key("add_fault"))
	case at.has("clear_fault"):
		c.clearFault(step.ClearFault, standing, at.key("clear_fault"))
	case at.has("advance"):
		c.positive(step.Advance, at.key("advance"))
	case at.has("set_clock") && (step.SetClock.Year() < 1970 || step.SetClock.Year() > 9000):
		c.wrong(at.key("set_clock"), "the clock stays between the years 1970 and 9000")
	}
	if at.has("timeout") {
		if step.Login == nil && step.Logout == nil && step.Authorize == nil && step.Preauthorize == nil {
			c.wrong(at.keyItself("timeout"), "timeout goes with login, logout, authorize or preauthorize")
		}
		c.positive(step.Timeout, at.key("timeout"))
	}
	c.expectation(step, at)
}

func (c *compiler) visit(visit *Visit, at place) {
	c.route(visit.Via, visit.MVPD, visit.IP, at, "mvpd", "device", "platform", "requestor", "sso")
	c.stepSignOn(visit.SSO, at.key("sso"))
	if visit.Subscriber != "" {
		c.knownSubscriber(visit.Subscriber, at.key("subscriber"))
	} else if visit.Via != ViaBroker {
		c.wrong(at, "the key \"subscriber\" is required at the MVPD")
	}
}

// route checks what logins and questions share.
func (c *compiler) route(via Via, mvpd MVPDID, ip subscribers.Network, at place, brokerOnly ...string) {
	for _, key := range brokerOnly {
		if at.has(key) && via != ViaBroker && !c.broken[at.key("via").node] {
			c.wrong(at.keyItself(key), "only the broker knows of %s: add via: broker", key)
		}
	}
	if at.has("ip") && !ip.IsSingleIP() {
		c.wrong(at.key("ip"), "ip: a viewer has one address, such as 192.0.2.4, not a range")
	}
	if mvpd == "" {
		return
	}
	known, aliased := []string{string(c.MVPD.ID)}, c.MVPD.Aliases.Matches(mvpd)
	for _, proxied := range c.Login.Proxied {
		known = append(known, string(proxied.ID))
	}
	for _, pass := range c.Broker.TempPasses {
		known, aliased = append(known, string(pass.ID)), aliased || pass.Aliases.Matches(mvpd)
	}
	if !aliased && !slices.ContainsFunc(known, func(id string) bool { return strings.EqualFold(id, string(mvpd)) }) {
		c.wrong(at.key("mvpd"), "%s", c.unknown("MVPD", string(mvpd), slices.Values(known)))
	}
}

func (c *compiler) ask(ask *Ask, expect *Expectation, at place) {
	if expect == nil {
		expect = &Expectation{}
	}
	c.route(ask.Via, ask.MVPD, ask.IP, at, "mvpd", "device", "platform", "identity", "sso")
	c.stepSignOn(ask.SSO, at.key("sso"))
	switch {
	case ask.Subscriber == "" && ask.Via != ViaBroker && !slices.Contains(expect.Reason, ReasonMissingAttribute):
		c.wrong(at, "the key \"subscriber\" is required at the MVPD")
	case ask.Subscriber != "" && !slices.Contains(expect.Reason, ReasonUnknownSubscriber):
		c.onPurpose(ReasonUnknownSubscriber, func() { c.knownSubscriber(ask.Subscriber, at.key("subscriber")) })
	}
	// These two forms have no attributes: an action has no place in them, and a rating goes into MRSS.
	plain := ask.Via == ViaREST || ask.Via == ViaBroker
	if plain && ask.Action != "" {
		c.wrong(at.keyItself("action"), "via: %s has no place for an action: use xacml or soap", ask.Via)
	}
	if ask.Via == ViaREST && len(ask.Resource) > 1 {
		c.wrong(at.key("resource"), "the REST form takes one resource: make a step of each")
	}
	for i, resource := range ask.Resource {
		switch isMRSS := strings.HasPrefix(strings.TrimSpace(resource), "<"); {
		case isMRSS && plain && ask.Rating != subscribers.Unrated:
			c.wrong(at.keyItself("rating"), "via: %s sends ratings within MRSS: put this one into the document", ask.Via)
		case !isMRSS && c.Catalog.Resource(resource) == nil && c.Catalog.fallback() == nil && c.needsCatalog(ask, expect, i):
			c.onPurpose(ReasonUnknownResource, func() {
				c.wrong(at.key("resource").index(i), "%s", c.unknown("resource", resource, c.Catalog.resourceNames))
			})
		}
	}
}

// onPurpose adds to the mistake that check finds, if any, how to ask about such a name all the same.
func (c *compiler) onPurpose(reason Reason, check func()) {
	before := len(c.mistakes)
	check()
	if len(c.mistakes) > before {
		c.mistakes[before].Message += "; to ask about it on purpose, expect the reason " + string(reason)
	}
}

// needsCatalog reports whether the step gives no sign that its resource i is meant to be unknown.
func (c *compiler) needsCatalog(ask *Ask, expect *Expectation, i int) bool {
	if c.Broker.PDPURL != "" {
		return false
	}
	if ask.Via == ViaBroker {
		isPass := slices.ContainsFunc(c.Broker.TempPasses, func(pass TempPass) bool { return fold(pass.ID) == fold(ask.MVPD) })
		if isPass || expect.Source == SourceDegradation || c.Broker.Preauthorize == PreauthorizeLogin {
			return false
		}
	}
	if i < len(expect.Reason) {
		return slices.Contains([]Reason{ReasonNotSubscribed, ReasonLeftHome, ReasonInHomeOnly, ReasonParentalControl, ReasonEntitled}, expect.Reason[i])
	}
	return i >= len(expect.Decision) || expect.Decision[i] != NotApplicable
}

func (c *compiler) stepChange(change *Change, at place) {
	c.knownSubscriber(change.Subscriber, at.key("subscriber"))
	if !slices.ContainsFunc(pairs(at.node), func(p pair) bool { return p.key.Value != "subscriber" && !isNull(p.value) }) {
		c.wrong(at, "the change sets nothing: give it a key such as packages or status")
	}
	c.checkSubscriber(&subscribers.Subscriber{Packages: change.Packages, Channels: change.Channels},
		func(key string, item int, message string) { c.wrong(at.key(key).index(item), "%s", message) })
}

func (c *compiler) addFault(fault *Fault, standing map[string]string, at place) {
	for n := len(standing) + 1; fault.Name == ""; n++ {
		if name := "fault-" + strconv.Itoa(n); standing[name] == "" {
			fault.Name = name
		}
	}
	at = at.of("fault", fault.Name)
	if standing[fold(fault.Name)] != "" {
		c.wrong(at.key("name"), "another fault has this name at this step: clear that first, or give each its own")
	}
	standing[fold(fault.Name)] = fault.Name
	c.fault(fault, at)
}

func (c *compiler) clearFault(name string, standing map[string]string, at place) {
	switch {
	case name == "*":
		clear(standing)
	case standing[fold(name)] == "":
		c.wrong(at, "at this step, %s", c.unknown("fault", name, slices.Values(slices.Sorted(maps.Values(standing)))))
	default:
		delete(standing, fold(name))
	}
}
