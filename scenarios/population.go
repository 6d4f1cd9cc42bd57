package scenarios

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

const (
	maxSubscribers         = 5_000_000
	maxUploadedSubscribers = 100_000
)

type generation struct {
	Count          int                         `json:"count" required:"" min:"0" max:"5000000" doc:"How many subscribers to invent."`
	Prefix         string                      `json:"prefix,omitempty" doc:"Their ids are PREFIX-1, PREFIX-2 and so on. Default: sub."`
	Packages       weights[string]             `json:"packages,omitempty" min:"0" max:"1e12" doc:"Each gets one package, by these weights. none stands for no package."`
	Status         weights[subscribers.Status] `json:"status,omitempty" min:"0" max:"1e12" doc:"Weights of the account states."`
	MaxTVRating    weights[subscribers.Rating] `json:"max_tv_rating,omitempty" min:"0" max:"1e12" doc:"Weights of the TV limits. none stands for no limit."`
	MaxMovieRating weights[subscribers.Rating] `json:"max_movie_rating,omitempty" min:"0" max:"1e12" doc:"Weights of the movie limits. none stands for no limit."`
}

// census adds subscribers from all sources, up to the limit.
type census struct {
	*compiler
	builder      *subscribers.Builder
	count, limit int
}

func (c *compiler) population(doc *document, at place) {
	census := census{compiler: c, builder: subscribers.NewBuilder(c.Seed), limit: maxSubscribers}
	if c.files == nil {
		census.limit = maxUploadedSubscribers
	}
	listAt := at.key("subscribers")
	for i, subscriber := range doc.Subscribers {
		at := listAt.index(i).of("subscriber", string(subscriber.ID))
		census.add(subscriber, func(key string, item int, message string) { c.wrong(at.key(key).index(item), "%s", message) })
	}
	for i, name := range doc.SubscriberFiles {
		census.addFile(name, at.key("subscriber_files").index(i))
	}
	for i, group := range doc.Generate {
		census.addGroup(group, at.key("generate").index(i).of("generate", ""))
	}
	c.Subscribers, c.generate = census.builder.Directory(), doc.Generate
}

// complaint reports a mistake in an item of one of a subscriber's keys, wherever that stands.
type complaint func(key string, item int, message string)

func (c *census) add(subscriber subscribers.Subscriber, complain complaint) {
	c.checkSubscriber(&subscriber, complain)
	if problem := c.grow(1); problem != "" {
		complain("id", 0, problem)
	}
	if subscriber.ID == "" || c.count > c.limit {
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
	for row, problem := range subscribers.ReadCSV(string(data)) {
		if problem != nil {
			c.report.add(Mistake{path, problem.Line, problem.Column, problem.Message + c.suggestColumn(problem.UnknownColumn)})
			continue
		}
		c.add(row.Subscriber, func(key string, _ int, message string) {
			c.report.add(Mistake{path, row.Line, row.Column(key), "subscriber " + quote(string(row.Subscriber.ID)) + ": " + message})
		})
		if c.count > c.limit {
			return
		}
	}
}

func (c *census) suggestColumn(name string) string {
	if name == "" {
		return ""
	}
	return c.suggest(name, keysOf[subscribers.Subscriber]())
}

func (c *census) addGroup(g generation, at place) {
	group := subscribers.Group{
		Count: g.Count, Prefix: cmp.Or(g.Prefix, "sub"),
		Packages:       shares(c.report, g.Packages, at.key("packages")),
		Status:         shares(c.report, g.Status, at.key("status")),
		MaxTVRating:    shares(c.report, g.MaxTVRating, at.key("max_tv_rating")),
		MaxMovieRating: shares(c.report, g.MaxMovieRating, at.key("max_movie_rating")),
	}
	c.unpadded(group.Prefix, at.key("prefix"))
	for i, weight := range group.Packages {
		switch p := c.Catalog.byPackage[fold(weight.Value)]; {
		case p != nil:
			group.Packages[i].Value = p.id
		case fold(weight.Value) == "none":
			group.Packages[i].Value = ""
		default:
			c.wrong(at.key("packages").keyItself(weight.Value), "%s", c.unknownPackage(weight.Value))
		}
	}
	if problem := c.grow(g.Count); problem != "" {
		c.wrong(at.key("count"), "%s", problem)
	}
	if err := c.builder.Generate(group); err != nil {
		c.wrong(at.key("prefix"), "%v", err)
	}
}

func shares[K ~string](r *report, given weights[K], at place) []subscribers.Weight[K] {
	var all []subscribers.Weight[K]
	var total share
	for _, value := range slices.Sorted(maps.Keys(given)) {
		all = append(all, subscribers.Weight[K]{Value: value, Weight: float64(given[value])})
		total += given[value]
	}
	if len(all) > 0 && total == 0 {
		r.wrong(at, "the weights are all 0: raise one")
		return nil
	}
	return all
}
