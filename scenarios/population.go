package scenarios

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const (
	maxSubscribers         = 5_000_000
	maxUploadedSubscribers = 100_000
	tooManyUploaded        = "over the API a scenario holds at most 100,000 subscribers: load a larger one from a file"
)

// census adds subscribers from all sources, up to the limit.
type census struct {
	*Scenario
	builder *subscribers.Builder
	// left is how many more there may be.
	left int
	// positions has where each subscriber stands that the builder has taken.
	positions []yamldoc.Position
	// excepted are the ids that groups leave out. The builder knows nothing of that, so a subscriber
	// that takes one of them waits until the groups are made, and those members are removed.
	excepted usedIDs
	waiting  []placedSubscriber
	// clashes has those that take what another subscriber has, by that one's id.
	clashes map[subscribers.ID][]clash
}

type placedSubscriber struct {
	subscribers.Subscriber
	at yamldoc.Place
}

type clash struct {
	err error
	at  yamldoc.Place
}

func (s *Scenario) setSubscribers(doc *document, sheets *sheetReader, at yamldoc.Place) {
	c := census{Scenario: s, builder: subscribers.NewBuilder(s.Seed), left: maxSubscribers, excepted: exceptedBy(doc.Generate), clashes: map[subscribers.ID][]clash{}}
	if at.Files == nil {
		c.left = maxUploadedSubscribers
	}
	for i, subscriber := range doc.Subscribers {
		c.add(subscriber, at.Key("subscribers").Index(i))
	}
	sheets.readAccounts(c.add)
	for i, group := range doc.Generate {
		c.addGroup(group, at.Key("generate").Index(i).Of("generate", ""))
	}
	s.Subscribers, s.generate, s.room = c.builder.Directory(), doc.Generate, maxUploadedSubscribers
	c.reportClashes()
	c.addWaiting()
	if at.Files == nil {
		s.room = c.left
	}
}

func (c *census) add(subscriber subscribers.Subscriber, at yamldoc.Place) (more bool) {
	at = at.Of("subscriber", string(subscriber.ID))
	c.checkSubscriber(&subscriber, at)
	c.grow(1, at.Key("id"))
	switch {
	case subscriber.ID == "" || c.left < 0:
	case c.excepted.hasNameOf(&subscriber):
		c.waiting = append(c.waiting, placedSubscriber{subscriber, at})
	default:
		err := c.builder.Add(subscriber)
		if conflict, ok := errors.AsType[*subscribers.Conflict](err); ok {
			c.clashes[conflict.With] = append(c.clashes[conflict.With], clash{err, at})
		} else if err != nil {
			reportRefusal(err, at)
		} else {
			c.positions = append(c.positions, at.Position())
		}
	}
	return c.left >= 0 && !at.Full()
}

// grow counts subscribers, and says so once when they pass the limit.
func (c *census) grow(by int, at yamldoc.Place) {
	c.left -= by
	switch {
	case c.left >= 0 || c.left+by < 0:
	case at.Files == nil:
		at.Wrong(tooManyUploaded)
	default:
		at.Wrong("a scenario holds at most 5,000,000 subscribers")
	}
}

// reportClashes names the places of both subscribers.
func (c *census) reportClashes() {
	if len(c.clashes) == 0 {
		return
	}
	i := 0
	for other := range c.Subscribers.Listed() {
		for _, clash := range c.clashes[other.ID] {
			reportRefusal(fmt.Errorf("%w, %s", clash.err, clash.at.Where(c.positions[i])), clash.at)
		}
		i++
	}
}

func (c *census) addWaiting() {
	for id := range c.excepted {
		c.Subscribers = c.Subscribers.Without(subscribers.ID(id))
	}
	for _, w := range c.waiting {
		if other, taken := c.Subscribers.ByID(w.ID); taken {
			reportRefusal(&subscribers.Conflict{Key: "id", Value: string(w.ID), With: other.ID}, w.at)
		} else {
			c.put(w.Subscriber, w.at)
		}
	}
}

// put adds or replaces a subscriber.
func (s *Scenario) put(subscriber subscribers.Subscriber, at yamldoc.Place) {
	if with, err := s.Subscribers.With(subscriber); err != nil {
		reportRefusal(err, at)
	} else {
		s.Subscribers = with
	}
}

// reportRefusal places an error of the directory at the subscriber's key that caused it.
func reportRefusal(err error, at yamldoc.Place) {
	key := "id"
	if conflict, ok := errors.AsType[*subscribers.Conflict](err); ok {
		key = conflict.Key
	}
	at.Key(key).Index(0).Wrong("%v", err)
}

func (s *Scenario) checkSubscriber(subscriber *subscribers.Subscriber, at yamldoc.Place) {
	if id := string(subscriber.ID); id != strings.TrimSpace(id) {
		at.Key("id").Wrong("the id starts or ends with a space: no request could name it")
	}
	s.checkShortZip(subscriber.Zip, withLostZeros(subscriber.Zip), at.Key("zip"))
	for i, name := range subscriber.Packages {
		s.Catalog.CheckPackage(name, at.Key("packages").Index(i))
	}
	for i, name := range subscriber.Channels {
		s.Catalog.CheckChannel(name, at.Key("channels").Index(i))
	}
	for i, purchase := range subscriber.Purchases {
		at := at.Key("purchases").Index(i)
		s.Catalog.CheckChannel(purchase.Resource, at)
		if isEmptyPeriod(purchase.From, purchase.Until) {
			at.Wrong("until is not after from, so the purchase never holds")
		}
	}
}

// checkKnown reports an id that no subscriber has.
func (s *Scenario) checkKnown(id subscribers.ID, at yamldoc.Place) {
	if _, known := s.Subscribers.ByID(id); known {
		return
	}
	at.Unknown("subscriber", string(id), func(yield func(string) bool) {
		left := 10_000 // to search for a near one
		for subscriber := range s.Subscribers.All(0) {
			if left--; left < 0 || !yield(string(subscriber.ID)) {
				return
			}
		}
	})
}
