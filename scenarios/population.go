package scenarios

import (
	"errors"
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
	// positions has where each subscriber stands that was added before the groups.
	positions []yamldoc.Position
	// excepted are the ids that groups leave out. A subscriber that takes one waits until the groups are made.
	excepted usedIDs
	waiting  []placedSubscriber
}

type placedSubscriber struct {
	subscribers.Subscriber
	at yamldoc.Place
}

func (s *Scenario) setSubscribers(doc *document, sheets *sheetReader, at yamldoc.Place) {
	c := census{Scenario: s, builder: subscribers.NewBuilder(s.Seed), left: maxSubscribers, excepted: exceptedBy(doc.Generate)}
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
	for _, w := range c.waiting {
		accepted(c.builder.Add(w.Subscriber), c.positions, w.at)
	}
	s.Subscribers, s.generate, s.room = c.builder.Directory(), doc.Generate, maxUploadedSubscribers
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
	case accepted(c.builder.Add(subscriber), c.positions, at):
		c.positions = append(c.positions, at.Position())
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

// accepted reports an error of the directory at the key that caused it, with the other subscriber's place if positions has it.
func accepted(err error, positions []yamldoc.Position, at yamldoc.Place) bool {
	key := "id"
	if conflict, ok := errors.AsType[*subscribers.Conflict](err); ok {
		key = conflict.Key
		if conflict.Position < len(positions) {
			at = at.Hint(", " + at.Where(positions[conflict.Position]))
		}
	}
	if err != nil {
		at.Key(key).Index(0).Wrong("%v", err)
	}
	return err == nil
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
