package scenarios

import (
	"encoding/json"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Changes come over the network, so their texts have the limits of an upload, and can name no file.

func (s *Scenario) copy() *Scenario {
	changed := *s
	changed.changed = true
	return &changed
}

// WithSubscriber adds or replaces a subscriber, given as YAML or JSON in which the id may be left out.
func (s *Scenario) WithSubscriber(id subscribers.ID, text []byte) (*Scenario, error) {
	changed, r := s.copy(), uploadReader()
	if at, ok := r.Parse(text, "send the subscriber's keys, or {} for the defaults"); ok {
		changed.putSubscriber(id, at)
	}
	return changed.unlessFailed(r)
}

// WithSubscriberPatch changes a subscriber by a JSON merge patch.
func (s *Scenario) WithSubscriberPatch(id subscribers.ID, patch []byte) (*Scenario, error) {
	changed, r := s.copy(), uploadReader()
	if subscriber, exists := s.Subscribers.ByID(id); !exists {
		s.checkKnown(id, r.In(yamldoc.Position{File: r.Name}))
	} else if at, ok := yamldoc.Patch(r, subscriber, patch); ok {
		changed.putSubscriber(id, at)
	}
	return changed.unlessFailed(r)
}

func (s *Scenario) putSubscriber(id subscribers.ID, at yamldoc.Place) {
	at = at.Of("subscriber", string(id))
	if before, exists := s.Subscribers.ByID(id); exists {
		id = before.ID
	} else {
		s.room--
	}
	at.Supply("id", string(id))
	// Listings carry the static token, so a subscriber read from one has it too.
	at.Drop("token", id.Token())
	var subscriber subscribers.Subscriber
	yamldoc.Decode(at, &subscriber)
	if fold(subscriber.ID) != fold(id) {
		at.Key("id").Wrong("the id %s differs from the one in the URL: leave it out", quote(string(subscriber.ID)))
	}
	if s.room < 0 {
		at.Key("id").Wrong(tooManyUploaded)
	}
	s.checkSubscriber(&subscriber, at)
	if at.Failed() {
		return
	}
	if with, err := s.Subscribers.With(subscriber); accepted(err, nil, at) {
		s.Subscribers = with
	}
}

// WithoutSubscriber removes a subscriber, unless a rule or a fault names it.
func (s *Scenario) WithoutSubscriber(id subscribers.ID) (*Scenario, error) {
	changed, r := s.copy(), uploadReader()
	check := func(kind, name string, when When) {
		for _, w := range append([]When{when}, when.Not...) {
			if slices.ContainsFunc(w.Subscriber, func(p Pattern) bool { return fold(p) == fold(id) }) {
				r.In(yamldoc.Position{File: s.Source}).Wrong("the %s %s names the subscriber %s: remove that first, or cancel the account instead", kind, quote(name), quote(string(id)))
			}
		}
	}
	for _, rule := range s.Rules {
		check("rule", rule.Name, rule.When)
	}
	for _, fault := range s.Faults {
		check("fault", fault.Name, fault.When)
	}
	changed.Subscribers = s.Subscribers.Without(id)
	changed.room += s.Subscribers.Len() - changed.Subscribers.Len()
	return changed.unlessFailed(r)
}

// WithFaults appends a fault or a list of them, given as YAML or JSON. The list may stand under the key faults, as in a file.
func (s *Scenario) WithFaults(text []byte) (*Scenario, error) {
	changed, r := s.copy(), uploadReader()
	if at, ok := r.Parse(text, `send a fault, such as {"fail": "reset"} or {"latency": "200ms"}`); ok {
		if at.Len() == 1 && at.Has("faults") {
			at = at.Key("faults")
		}
		var added []Fault
		yamldoc.Decode(at.Of("fault", ""), &added)
		changed.addFaults(added, at)
	}
	return changed.unlessFailed(r)
}

// WithoutFaults removes the faults for which drop is true.
func (s *Scenario) WithoutFaults(drop func(Fault) bool) *Scenario {
	changed := s.copy()
	changed.Faults = slices.DeleteFunc(slices.Clone(s.Faults), drop)
	return changed
}

// WithBrokerPatch changes the broker settings by a JSON merge patch. A key set to null gets its default.
func (s *Scenario) WithBrokerPatch(patch []byte) (*Scenario, error) {
	changed, r := s.copy(), uploadReader()
	if at, ok := yamldoc.Patch(r, s.Broker, patch); ok {
		broker := defaults().Broker
		yamldoc.Decode(at, &broker)
		changed.setBroker(broker, at)
	}
	return changed.unlessFailed(r)
}

// loadableFaults marks the faults that were added behind another that hides them. What a scenario writes must load again.
func (s *Scenario) loadableFaults() []Fault {
	faults := slices.Clone(s.Faults)
	for i := range faults {
		faults[i].AsWritten = faults[i].AsWritten || s.changed && s.hiderOfFault(i) != nil
	}
	return faults
}

// loadableScript returns the script, unless a change has made a mistake of it, as by deleting a subscriber that it names.
func (s *Scenario) loadableScript() []Step {
	if !s.changed || s.Script == nil {
		return s.Script
	}
	text, _ := json.Marshal(s.Script) // the scenario's own types always encode
	r := &yamldoc.Reader{Format: format, Limits: fileLimits}
	if at, ok := r.Parse(text, ""); ok {
		var steps []Step
		yamldoc.Decode(at, &steps)
		s.copy().setScript(steps, at)
	}
	if r.Failed() {
		return nil
	}
	return s.Script
}
