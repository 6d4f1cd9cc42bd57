package scenarios

import (
	"errors"
	"fmt"
	"strings"
	"time"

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
	// runs has the places of the listed subscribers, and clashes the mistakes that name one, by its id.
	runs    []run
	clashes map[subscribers.ID][]int
}

// run is listed subscribers that stand on consecutive lines of a file. A sheet of a million is one run.
type run struct {
	file        string
	line, count int
}

func (c *census) note(file string, line int) {
	if last := len(c.runs) - 1; last >= 0 && c.runs[last].line+c.runs[last].count == line && c.runs[last].file == file {
		c.runs[last].count++
	} else {
		c.runs = append(c.runs, run{file, line, 1})
	}
}

type heir struct {
	subscriber subscribers.Subscriber
	complain   complaint
}

func (c *compiler) population(doc *document, at place) {
	census := census{compiler: c, builder: subscribers.NewBuilder(c.Seed), limit: maxSubscribers, vacated: vacanciesOf(doc.Generate), clashes: map[subscribers.ID][]int{}}
	if c.files == nil {
		census.limit = maxUploadedSubscribers
	}
	listAt := at.key("subscribers")
	var zips zipCount
	for i, subscriber := range doc.Subscribers {
		at := listAt.index(i).of("subscriber", string(subscriber.ID))
		complain := func(key string, item int, message string) { c.wrong(at.key(key).index(item), "%s", message) }
		if census.vacated.takenBy(&subscriber) {
			census.heirs = append(census.heirs, heir{subscriber, complain})
		}
		if zips.isFirstShort(subscriber.Zip) {
			zips.first = c.position(at.key("zip"))
			zips.first.Message = at.prefix()
		}
		census.add(subscriber, c.fileOf(at.node), at.node.Line, complain)
	}
	c.warnOfLostZeros(zips)
	for i, file := range doc.SubscriberFiles {
		census.addFile(file, at.key("subscriber_files").index(i))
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
	c.placeClashes(directory)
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

// placeClashes adds the place of the other subscriber, if that stands in another file.
func (c *census) placeClashes(directory *subscribers.Directory) {
	if len(c.clashes) == 0 {
		return
	}
	runs, within := c.runs, 0
	for subscriber := range directory.Listed() {
		for _, i := range c.clashes[subscriber.ID] {
			if file := runs[0].file; file != c.mistakes[i].File {
				c.mistakes[i].Message += fmt.Sprintf(", at %s:%d", file, runs[0].line+within)
			}
		}
		within++
		if within == runs[0].count {
			runs, within = runs[1:], 0
		}
	}
}

// complaint reports a mistake in an item of one of a subscriber's keys, wherever that stands.
type complaint func(key string, item int, message string)

func (c *census) add(subscriber subscribers.Subscriber, file string, line int, complain complaint) {
	c.checkSubscriber(&subscriber, complain)
	if problem := c.grow(1); problem != "" {
		complain("id", 0, problem)
	}
	if subscriber.ID == "" || c.count > c.limit || c.vacated.takenBy(&subscriber) {
		return
	}
	err := c.builder.Add(subscriber)
	if err == nil {
		c.note(file, line)
		return
	}
	next := len(c.mistakes)
	complainOf(err, complain)
	if conflict, ok := errors.AsType[*subscribers.Conflict](err); ok && len(c.mistakes) > next {
		c.clashes[conflict.With] = append(c.clashes[conflict.With], next)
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
	for i, purchase := range subscriber.Purchases {
		if c.Catalog.granted(purchase.Resource) == nil && purchase.Resource != "" {
			complain("purchases", i, c.unknownResource(purchase.Resource))
		}
		if isEmptyPeriod(purchase.From, purchase.Until) {
			complain("purchases", i, "until is not after from, so the purchase never holds")
		}
	}
}

func isEmptyPeriod(from, until time.Time) bool {
	return !from.IsZero() && !until.IsZero() && !until.After(from)
}

func (c *census) addFile(file sheetFile, at place) {
	opened, ok := c.openSheet(file, at)
	if !ok {
		return
	}
	opened.layout.Known = c.defines
	inRow := func(id subscribers.ID, line int, column func(key string) int) complaint {
		return func(key string, _ int, message string) {
			c.report.add(Mistake{opened.name, line, column(key), "subscriber " + quote(string(id)) + ": " + message})
		}
	}
	var zips zipCount
	for row := range subscribers.ReadSheet(opened.table) {
		if c.count > c.limit || c.full() {
			return
		}
		if c.vacated.takenBy(&row.Subscriber) {
			// The row's columns are gone by the time that an heir is added.
			c.heirs = append(c.heirs, heir{row.Subscriber, inRow(row.Subscriber.ID, row.Line, func(string) int { return 1 })})
		}
		if zips.isFirstShort(row.Subscriber.Zip) {
			zips.first = Mistake{opened.name, row.Line, row.Column("zip"), "subscriber " + quote(string(row.Subscriber.ID)) + ": "}
		}
		c.add(row.Subscriber, opened.name, row.Line, inRow(row.Subscriber.ID, row.Line, row.Column))
	}
	c.warnOfLostZeros(zips)
}
