package scenarios

import (
	"errors"
	"strings"
	"unsafe"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// census adds subscribers from all sources, up to the limit.
type census struct {
	*compiler
	builder      *subscribers.Builder
	count, limit int
	// heirs are listed subscribers that take a vacated id, and so wait until the groups are made.
	vacated vacancies
	heirs   []heir
}

type heir struct {
	subscriber subscribers.Subscriber
	complain   complaint
}

func (c *compiler) population(doc *document, at place) {
	census := census{compiler: c, builder: subscribers.NewBuilder(c.Seed), limit: maxSubscribers, vacated: vacanciesOf(doc.Generate)}
	if c.files == nil {
		census.limit = maxUploadedSubscribers
	}
	listAt := at.key("subscribers")
	for i, subscriber := range doc.Subscribers {
		at := listAt.index(i).of("subscriber", string(subscriber.ID))
		complain := func(key string, item int, message string) { c.wrong(at.key(key).index(item), "%s", message) }
		if census.vacated.takenBy(&subscriber) {
			census.heirs = append(census.heirs, heir{subscriber, complain})
		}
		census.add(subscriber, complain)
	}
	for i, name := range doc.SubscriberFiles {
		census.addFile(name, at.key("subscriber_files").index(i))
	}
	for i, group := range doc.Generate {
		census.addGroup(group, at.key("generate").index(i).of("generate", ""))
	}
	c.Subscribers, c.generate = census.directory(), doc.Generate
	c.room = maxUploadedSubscribers
	if c.files == nil {
		c.room -= c.Subscribers.Len()
	}
}

func (c *census) directory() *subscribers.Directory {
	directory := c.builder.Directory()
	if c.count > c.limit {
		return directory
	}
	for id := range c.vacated {
		directory = directory.Without(subscribers.ID(id))
	}
	for _, h := range c.heirs {
		if other, taken := directory.ByID(h.subscriber.ID); taken {
			complainOf(&subscribers.Conflict{Key: "id", Value: string(h.subscriber.ID), With: other.ID}, h.complain)
		} else if with, err := directory.With(h.subscriber); err != nil {
			complainOf(err, h.complain)
		} else {
			directory = with
		}
	}
	return directory
}

// complaint reports a mistake in an item of one of a subscriber's keys, wherever that stands.
type complaint func(key string, item int, message string)

func (c *census) add(subscriber subscribers.Subscriber, complain complaint) {
	c.memory.step()
	c.checkSubscriber(&subscriber, complain)
	if problem := c.grow(1); problem != "" {
		complain("id", 0, problem)
	}
	if subscriber.ID == "" || c.count > c.limit || c.vacated.takenBy(&subscriber) {
		return
	}
	if err := c.builder.Add(subscriber); err != nil {
		complainOf(err, complain)
	}
}

// grow counts subscribers, and says so once when they pass the limit.
func (c *census) grow(by int) (problem string) {
	c.count += by
	switch {
	case c.count <= c.limit || c.count-by > c.limit:
		return ""
	case c.files == nil:
		return tooManyUploaded
	}
	return "a scenario holds at most 5,000,000 subscribers"
}

const tooManyUploaded = "over the API a scenario holds at most 100,000 subscribers: load a larger one from a file"

func complainOf(err error, complain complaint) {
	key := "id"
	if conflict := new(subscribers.Conflict); errors.As(err, &conflict) {
		key = conflict.Key
	}
	complain(key, 0, err.Error())
}

func (c *compiler) checkSubscriber(subscriber *subscribers.Subscriber, complain complaint) {
	if id := string(subscriber.ID); id != strings.TrimSpace(id) {
		complain("id", 0, "the id starts or ends with a space: no request could name it")
	}
	for i, name := range subscriber.Packages {
		if c.Catalog.byPackage[fold(name)] == nil {
			complain("packages", i, c.unknownPackage(name))
		}
	}
	for i, name := range subscriber.Channels {
		if c.Catalog.granted(name) == nil {
			complain("channels", i, c.unknownResource(name))
		}
	}
}

func (c *census) addFile(name string, at place) {
	path, data, ok := c.readNamed(name, maxCSVBytes, at)
	if !ok {
		return
	}
	defer c.memory.within(path)()
	inRow := func(id subscribers.ID, line int, column func(key string) int) complaint {
		return func(key string, _ int, message string) {
			c.report.add(Mistake{path, line, column(key), "subscriber " + quote(string(id)) + ": " + message})
		}
	}
	// Nothing writes to data again, and a copy would double the largest allocation of a load.
	for row, problem := range subscribers.ReadCSV(unsafe.String(unsafe.SliceData(data), len(data))) {
		if c.count > c.limit || c.full() {
			return
		}
		if problem != nil {
			c.report.add(Mistake{path, problem.Line, problem.Column, problem.Message + c.suggestColumn(problem.UnknownColumn)})
			continue
		}
		if c.vacated.takenBy(&row.Subscriber) {
			// The row's columns are gone by the time that an heir is added.
			c.heirs = append(c.heirs, heir{row.Subscriber, inRow(row.Subscriber.ID, row.Line, func(string) int { return 1 })})
		}
		c.add(row.Subscriber, inRow(row.Subscriber.ID, row.Line, row.Column))
	}
}

func (c *census) suggestColumn(name string) string {
	if name == "" {
		return ""
	}
	return c.suggest(name, keysOf[subscribers.Subscriber]())
}
