package scenarios

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	jsonpatch "github.com/evanphx/json-patch/v5"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// change starts a copy of the scenario. Changes come over the network, so they can name no file.
func (s *Scenario) change() *compiler {
	changed := *s
	return &compiler{report: newReport(uploadName), Scenario: &changed}
}

// WithSubscriber adds or replaces a subscriber, given as YAML or JSON in which the id may be left out.
func (s *Scenario) WithSubscriber(id subscribers.ID, text []byte) (*Scenario, error) {
	c := s.change()
	root := c.parse(text)
	if root == nil {
		return c.result()
	}
	at := place{node: root}.of("subscriber", string(id))
	before, exists := s.Subscribers.ByID(id)
	if exists {
		id = before.ID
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
	if !exists && s.Source == uploadName && s.Subscribers.Len() >= maxUploadedSubscribers {
		complain("id", 0, tooManyUploaded)
	}
	if c.checkSubscriber(&subscriber, complain); len(c.mistakes) > 0 {
		return c.result()
	}
	var err error
	if c.Subscribers, err = s.Subscribers.With(subscriber); err != nil {
		complainOf(err, complain)
	}
	return c.result()
}

// WithSubscriberPatch changes a subscriber by a JSON merge patch.
func (s *Scenario) WithSubscriberPatch(id subscribers.ID, patch []byte) (*Scenario, error) {
	subscriber, _ := s.Subscribers.ByID(id)
	merged, err := merge(subscriber, patch)
	if err != nil {
		return nil, err
	}
	changed, err := s.WithSubscriber(id, merged)
	return changed, unplaced(err)
}

// WithoutSubscriber removes a subscriber, unless a rule or a fault names it.
func (s *Scenario) WithoutSubscriber(id subscribers.ID) (*Scenario, error) {
	c := s.change()
	check := func(kind, name string, when When) {
		if slices.ContainsFunc(when.Subscriber, func(p Pattern) bool { return strings.EqualFold(string(p), string(id)) }) {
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
	return c.result()
}

// WithFaults appends a fault or a list of them, given as YAML or JSON.
func (s *Scenario) WithFaults(text []byte) (*Scenario, error) {
	c := s.change()
	if root := c.parse(text); root != nil {
		var added []Fault
		decode(c.report, place{node: root}.of("fault", ""), &added)
		c.faults(added, place{node: root})
	}
	return c.result()
}

// WithoutFaults removes the faults for which drop is true.
func (s *Scenario) WithoutFaults(drop func(Fault) bool) *Scenario {
	changed := *s
	changed.Faults = slices.DeleteFunc(slices.Clone(s.Faults), drop)
	return &changed
}

// WithBrokerPatch changes the broker settings by a JSON merge patch. A key set to null gets its default.
func (s *Scenario) WithBrokerPatch(patch []byte) (*Scenario, error) {
	merged, err := merge(s.Broker, patch)
	if err != nil {
		return nil, err
	}
	c, at, broker := s.change(), place{node: jsonTree(merged)}, defaultBroker()
	decode(c.report, at, &broker)
	c.broker(broker, at)
	changed, err := c.result()
	return changed, unplaced(err)
}

func merge[T subscribers.Subscriber | Broker](current T, patch []byte) ([]byte, error) {
	r := newReport(uploadName)
	patch, err := toUTF8(patch)
	if err == nil {
		var keys map[string]json.RawMessage
		err = json.Unmarshal(patch, &keys)
		for key := range keys {
			// A null under a misspelt key would vanish in the merge without a word.
			if !slices.Contains(slices.Collect(keysOf[T]()), key) && key != "token" {
				r.add(Mistake{File: uploadName, Message: r.unknown("key", key, keysOf[T]())})
			}
		}
	}
	var merged []byte
	if err == nil {
		merged, err = json.Marshal(current)
	}
	if err == nil {
		merged, err = jsonpatch.MergePatch(merged, patch)
	}
	if err != nil {
		r.add(Mistake{File: uploadName, Message: "a merge patch is one JSON object, such as {\"key\": \"value\"}: " + err.Error()})
	}
	return merged, r.err()
}

// unplaced drops positions that point into a merged text, which the sender never saw.
func unplaced(err error) error {
	if mistakes, ok := err.(Mistakes); ok { //nolint:errorlint // this package's own, never wrapped
		for i := range mistakes {
			mistakes[i].Line, mistakes[i].Column = 0, 0
		}
	}
	return err
}
