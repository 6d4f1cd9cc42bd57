package scenarios

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// change starts a copy of the scenario. Changes come over the network, so they can name no file.
func (s *Scenario) change() *compiler {
	changed := *s
	changed.changed = true
	return &compiler{report: newReport(uploadName), Scenario: &changed}
}

// loadableScript returns the script, unless a change has made a mistake of it, as by deleting a subscriber
// that it names. What a scenario writes must load again.
func (s *Scenario) loadableScript() []Step {
	if !s.changed || s.Script == nil {
		return s.Script
	}
	text, _ := json.Marshal(s.Script) // the scenario's own types always encode
	c, at := s.change(), place{node: jsonTree(string(text))}
	var steps []Step
	decode(c.report, at, &steps)
	c.script(steps, at)
	if c.err() != nil {
		return nil
	}
	return s.Script
}

// WithSubscriber adds or replaces a subscriber, given as YAML or JSON in which the id may be left out.
func (s *Scenario) WithSubscriber(id subscribers.ID, text []byte) (*Scenario, error) {
	c := s.change()
	if root := c.parse(string(text), subscriberOpening); root != nil {
		c.putSubscriber(id, root)
	}
	return c.result()
}

func (c *compiler) putSubscriber(id subscribers.ID, root *yaml.Node) {
	at := place{node: root}.of("subscriber", string(id))
	before, exists := c.Subscribers.ByID(id)
	if exists {
		id = before.ID
	} else {
		c.room--
	}
	at.supply("id", string(id))
	// Listings carry the static token, so a subscriber read from one has it too.
	at.drop("token", id.Token())
	var subscriber subscribers.Subscriber
	decode(c.report, at, &subscriber)
	complain := func(key string, item int, message string) { c.wrong(at.key(key).index(item), "%s", message) }
	if fold(subscriber.ID) != fold(id) {
		complain("id", 0, "the id "+quote(string(subscriber.ID))+" differs from the one in the URL: leave it out")
	}
	if c.room < 0 {
		complain("id", 0, tooManyUploaded)
	}
	c.checkSubscriber(&subscriber, complain)
	if len(c.mistakes) > 0 {
		return
	}
	var err error
	if c.Subscribers, err = c.Subscribers.With(subscriber); err != nil {
		complainOf(err, complain)
	}
}

// WithSubscriberPatch changes a subscriber by a JSON merge patch.
func (s *Scenario) WithSubscriberPatch(id subscribers.ID, patch []byte) (*Scenario, error) {
	c := s.change()
	if subscriber, exists := s.Subscribers.ByID(id); !exists {
		c.knownSubscriber(id, place{})
	} else if root := patched(c, subscriber, patch); root != nil {
		c.putSubscriber(id, root)
	}
	return c.unplaced()
}

// WithoutSubscriber removes a subscriber, unless a rule or a fault names it.
func (s *Scenario) WithoutSubscriber(id subscribers.ID) (*Scenario, error) {
	c := s.change()
	check := func(kind, name string, when When) {
		named := slices.Clone(when.Subscriber)
		for _, not := range when.Not {
			named = append(named, not.Subscriber...)
		}
		if slices.ContainsFunc(named, func(p Pattern) bool { return strings.EqualFold(string(p), string(id)) }) {
			c.add(Mistake{File: s.Source, Message: fmt.Sprintf("the %s %s names the subscriber %s: remove that first, or cancel the account instead", kind, quote(name), quote(string(id)))})
		}
	}
	for _, rule := range s.Rules {
		check("rule", rule.Name, rule.When)
	}
	for _, fault := range s.Faults {
		check("fault", fault.Name, fault.When)
	}
	c.Subscribers = s.Subscribers.Without(id)
	c.room += s.Subscribers.Len() - c.Subscribers.Len()
	return c.result()
}

// WithFaults appends a fault or a list of them, given as YAML or JSON. The list may stand under the key faults, as in a file.
func (s *Scenario) WithFaults(text []byte) (*Scenario, error) {
	c := s.change()
	root := c.parse(string(text), faultOpening)
	if at := (place{node: root}); len(pairs(root)) == 1 && at.has("faults") {
		root = at.key("faults").node
	}
	if root != nil && (root.Kind != yaml.SequenceNode || c.roomForFaults(len(root.Content), place{node: root})) {
		var added []Fault
		decode(c.report, place{node: root}.of("fault", ""), &added)
		c.faults(added, place{node: root})
	}
	return c.result()
}

// WithoutFaults removes the faults for which drop is true.
func (s *Scenario) WithoutFaults(drop func(Fault) bool) *Scenario {
	changed := s.change().Scenario
	changed.Faults = slices.DeleteFunc(slices.Clone(s.Faults), drop)
	return changed
}

// WithBrokerPatch changes the broker settings by a JSON merge patch. A key set to null gets its default.
func (s *Scenario) WithBrokerPatch(patch []byte) (*Scenario, error) {
	c := s.change()
	if root := patched(c, s.Broker, patch); root != nil {
		broker := defaultBroker()
		decode(c.report, place{node: root}, &broker)
		c.broker(broker, place{node: root})
	}
	return c.unplaced()
}
