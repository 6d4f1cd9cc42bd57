package scenarios

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

type generation struct {
	Count          int                         `json:"count" required:"" min:"0" max:"5000000" doc:"How many subscribers to invent."`
	Prefix         string                      `json:"prefix,omitempty" doc:"Their ids are PREFIX-1, PREFIX-2 and so on. Default: sub."`
	Packages       weights[string]             `json:"packages,omitempty" min:"0" max:"1e12" doc:"Each gets one package, by these weights. none stands for no package."`
	Status         weights[subscribers.Status] `json:"status,omitempty" min:"0" max:"1e12" doc:"Weights of the account states."`
	MaxTVRating    weights[subscribers.Rating] `json:"max_tv_rating,omitempty" min:"0" max:"1e12" doc:"Weights of the TV limits. none stands for no limit."`
	MaxMovieRating weights[subscribers.Rating] `json:"max_movie_rating,omitempty" min:"0" max:"1e12" doc:"Weights of the movie limits. none stands for no limit."`
	Except         []subscribers.ID            `json:"except,omitempty" doc:"Ids of this group to leave out, so that a listed subscriber may have one."`
}

func (g *generation) prefix() string { return cmp.Or(g.Prefix, "sub") }

func (g *generation) id(number int) subscribers.ID {
	return subscribers.ID(g.prefix() + "-" + strconv.Itoa(number))
}

// numbered splits an id of the form that groups make. The number is 0 for any other.
func numbered(id subscribers.ID) (foldedPrefix string, number int) {
	dash := strings.LastIndexByte(string(id), '-')
	digits := string(id[dash+1:])
	number, _ = strconv.Atoi(digits)
	if dash < 0 || strconv.Itoa(number) != digits {
		return "", 0
	}
	return fold(id[:dash]), number
}

func (g *generation) makes(id subscribers.ID) bool {
	prefix, number := numbered(id)
	return number > 0 && number <= g.Count && prefix == fold(g.prefix())
}

func (c *census) addGroup(g generation, at place) {
	group := subscribers.Group{
		Count: g.Count, Prefix: g.prefix(),
		Packages:       shares(c.report, g.Packages, at.key("packages")),
		Status:         shares(c.report, g.Status, at.key("status")),
		MaxTVRating:    shares(c.report, g.MaxTVRating, at.key("max_tv_rating")),
		MaxMovieRating: shares(c.report, g.MaxMovieRating, at.key("max_movie_rating")),
	}
	if len(group.Prefix) > maxPrefixBytes {
		c.wrong(at.key("prefix"), "a prefix is at most %d bytes long", maxPrefixBytes)
		return
	}
	c.unpadded(group.Prefix, at.key("prefix"))
	for i, weight := range group.Packages {
		switch p := c.Catalog.byPackage[fold(weight.Value)]; {
		case p != nil:
			group.Packages[i].Value = p.id
		case fold(weight.Value) == "none":
			group.Packages[i].Value = ""
		case !c.full():
			c.wrong(at.key("packages").keyItself(weight.Value), "%s", c.unknownPackage(weight.Value))
		}
	}
	left := map[string]bool{}
	for i, id := range g.Except {
		if g.makes(id) {
			left[fold(id)] = true
		} else {
			c.wrong(at.key("except").index(i), "the group makes no %s: its ids are %s to %s", quote(string(id)), g.id(1), g.id(g.Count))
		}
	}
	if problem := c.grow(g.Count - len(left)); problem != "" {
		c.wrong(at.key("count"), "%s", problem)
	}
	if err := c.builder.Generate(group); err != nil {
		c.wrong(at.key("prefix"), "%v", err)
	}
}

// maxPrefixBytes keeps a listing in proportion to the text, since every member repeats the prefix.
const maxPrefixBytes = 128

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

// groups spells generate as it stands after changes: without the members that are now listed, or gone.
func (s *Scenario) groups(listed []subscribers.Subscriber) []generation {
	all, byPrefix, intact := slices.Clone(s.generate), map[string]*generation{}, len(listed)
	for i := range all {
		all[i].Except, byPrefix[fold(all[i].prefix())] = nil, &all[i]
		intact += all[i].Count
	}
	for _, subscriber := range listed {
		prefix, _ := numbered(subscriber.ID)
		if g := byPrefix[prefix]; g != nil && g.makes(subscriber.ID) {
			g.Except = append(g.Except, subscriber.ID)
			intact--
		}
	}
	gone := intact - s.Subscribers.Len()
	for i := range all {
		for number := 1; gone > 0 && number <= all[i].Count; number++ {
			if _, found := s.Subscribers.ByID(all[i].id(number)); !found {
				all[i].Except = append(all[i].Except, all[i].id(number))
				gone--
			}
		}
		slices.Sort(all[i].Except)
	}
	return all
}

// heirsLast orders subscribers as loading does, so that the text loads back to itself.
func heirsLast(listed []subscribers.Subscriber, groups []generation) []subscribers.Subscriber {
	vacated := vacanciesOf(groups)
	var heirs []subscribers.Subscriber
	for _, subscriber := range listed {
		if vacated.takenBy(&subscriber) {
			heirs = append(heirs, subscriber)
		}
	}
	slices.SortFunc(heirs, func(a, b subscribers.Subscriber) int { return cmp.Compare(a.ID, b.ID) })
	return append(slices.DeleteFunc(listed, func(s subscribers.Subscriber) bool { return vacated.takenBy(&s) }), heirs...)
}

// vacancies are the folded ids that groups leave out.
type vacancies map[string]bool

func vacanciesOf(groups []generation) vacancies {
	all := vacancies{}
	for _, group := range groups {
		for _, id := range group.Except {
			if group.makes(id) {
				all[fold(id)] = true
			}
		}
	}
	return all
}

func (v vacancies) takenBy(subscriber *subscribers.Subscriber) bool {
	return len(v) > 0 && (v[fold(subscriber.ID)] || v[fold(subscriber.Username)])
}
