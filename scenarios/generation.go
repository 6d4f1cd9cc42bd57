package scenarios

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

type generation struct {
	Count          int                            `json:"count" required:"" min:"0" max:"5000000" doc:"How many subscribers to invent."`
	Prefix         string                         `json:"prefix,omitempty" doc:"Their ids are PREFIX-1, PREFIX-2 and so on. Default: sub."`
	Packages       map[string]float64             `json:"packages,omitempty" weights:"" min:"0" max:"1e12" doc:"Each gets one package, by these weights. none stands for no package."`
	Status         map[subscribers.Status]float64 `json:"status,omitempty" weights:"" min:"0" max:"1e12" doc:"Weights of the account states."`
	MaxTVRating    map[subscribers.Rating]float64 `json:"max_tv_rating,omitempty" weights:"" min:"0" max:"1e12" doc:"Weights of the TV limits. none stands for no limit."`
	MaxMovieRating map[subscribers.Rating]float64 `json:"max_movie_rating,omitempty" weights:"" min:"0" max:"1e12" doc:"Weights of the movie limits. none stands for no limit."`
	Except         []subscribers.ID               `json:"except,omitempty" doc:"Ids of this group to leave out, so that a listed subscriber may have one."`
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

func (c *census) addGroup(g generation, at yamldoc.Place) {
	group := subscribers.Group{
		Count: g.Count, Prefix: g.prefix(),
		Packages:       shares(g.Packages, at.Key("packages")),
		Status:         shares(g.Status, at.Key("status")),
		MaxTVRating:    shares(g.MaxTVRating, at.Key("max_tv_rating")),
		MaxMovieRating: shares(g.MaxMovieRating, at.Key("max_movie_rating")),
	}
	if len(group.Prefix) > maxPrefixBytes {
		at.Key("prefix").Wrong("a prefix is at most %d bytes long", maxPrefixBytes)
		return
	}
	catalog.CheckID(group.Prefix, at.Key("prefix"))
	for i, weight := range group.Packages {
		switch p := c.Catalog.Package(weight.Value); {
		case p != nil:
			group.Packages[i].Value = p.ID
		case fold(weight.Value) == "none":
			group.Packages[i].Value = ""
		default:
			c.Catalog.CheckPackage(weight.Value, at.Key("packages").KeyItself(weight.Value))
		}
	}
	for i, id := range g.Except {
		if !g.makes(id) {
			at.Key("except").Index(i).Wrong("the group makes no %s: its ids are %s to %s", quote(string(id)), g.id(1), g.id(g.Count))
		}
	}
	c.grow(g.Count-len(newUsedIDs(names(g.Except...)...)), at.Key("count"))
	if err := c.builder.Generate(group); err != nil {
		at.Key("prefix").Wrong("%v", err)
	}
}

// maxPrefixBytes keeps a listing in proportion to the text, since every member repeats the prefix.
const maxPrefixBytes = 128

func shares[K ~string](given map[K]float64, at yamldoc.Place) []subscribers.Weight[K] {
	var all []subscribers.Weight[K]
	var total float64
	for _, value := range slices.Sorted(maps.Keys(given)) {
		all = append(all, subscribers.Weight[K]{Value: value, Weight: given[value]})
		total += given[value]
	}
	if len(all) > 0 && total == 0 {
		at.Wrong("the weights are all 0: raise one")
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

// exceptedBy returns the ids that groups leave out.
func exceptedBy(groups []generation) usedIDs {
	var ids []string
	for _, group := range groups {
		ids = append(ids, names(group.Except...)...)
	}
	return newUsedIDs(ids...)
}

func (used usedIDs) hasNameOf(s *subscribers.Subscriber) bool {
	return len(used) > 0 && (used[fold(s.ID)] || used[fold(s.Username)])
}

// inLoadingOrder puts last those who take an id that a group leaves out, so that the text loads back to itself.
func inLoadingOrder(listed []subscribers.Subscriber, excepted usedIDs) []subscribers.Subscriber {
	last := func(s subscribers.Subscriber) string {
		if excepted.hasNameOf(&s) {
			return string(s.ID)
		}
		return ""
	}
	slices.SortStableFunc(listed, func(a, b subscribers.Subscriber) int { return cmp.Compare(last(a), last(b)) })
	return listed
}
