package scenarios

import (
	"maps"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// generation is a group as a file spells it, with none for no package.
type generation subscribers.Group

func (c *census) addGroup(spelt generation, at yamldoc.Place) {
	const maxPrefixBytes = 128 // keeps a listing in proportion to the text, since every member repeats the prefix
	g := subscribers.Group(spelt)
	checkWeights(g.Packages, at.Key("packages"))
	checkWeights(g.Status, at.Key("status"))
	checkWeights(g.MaxTVRating, at.Key("max_tv_rating"))
	checkWeights(g.MaxMovieRating, at.Key("max_movie_rating"))
	if len(g.Prefix) > maxPrefixBytes {
		at.Key("prefix").Wrong("a prefix is at most %d bytes long", maxPrefixBytes)
		return
	}
	if g.Prefix != "" {
		catalog.CheckID(g.Prefix, at.Key("prefix"))
	}
	g.Packages = map[string]float64{}
	for _, name := range slices.Sorted(maps.Keys(spelt.Packages)) {
		switch p := c.Catalog.Package(name); {
		case p != nil:
			g.Packages[p.ID] += spelt.Packages[name]
		case fold(name) == "none":
			g.Packages[""] += spelt.Packages[name]
		default:
			c.Catalog.CheckPackage(name, at.Key("packages").KeyItself(name))
		}
	}
	for i, id := range g.Except {
		if !g.Makes(id) {
			at.Key("except").Index(i).Wrong("the group makes no %s: its ids are %s to %s", quote(string(id)), g.ID(1), g.ID(g.Count))
		}
	}
	c.grow(g.Count-len(newUsedIDs(names(g.Except...)...)), at.Key("count"))
	// Weights that are all 0 by now come of a mistake that has been told. Without them the group is still made,
	// so that what names its members causes no further mistakes.
	g.Packages, g.Status = unlessAllZero(g.Packages), unlessAllZero(g.Status)
	g.MaxTVRating, g.MaxMovieRating = unlessAllZero(g.MaxTVRating), unlessAllZero(g.MaxMovieRating)
	if err := c.builder.Generate(g); err != nil {
		at.Key("prefix").Wrong("%v", err)
	}
}

func checkWeights[K comparable](weights map[K]float64, at yamldoc.Place) {
	if allZero(weights) {
		at.Wrong("the weights are all 0: raise one")
	}
}

func allZero[K comparable](weights map[K]float64) bool {
	return len(weights) > 0 && slices.Max(slices.Collect(maps.Values(weights))) == 0
}

func unlessAllZero[K comparable](weights map[K]float64) map[K]float64 {
	if allZero(weights) {
		return nil
	}
	return weights
}

// population spells the subscribers as they stand after changes. Those who take an id that a group
// leaves out come last, as loading puts them, so that the text loads back to itself.
func (s *Scenario) population() (listed []subscribers.Subscriber, groups []generation) {
	for _, g := range s.generate {
		g.Except = s.Subscribers.Missing(subscribers.Group(g))
		groups = append(groups, g)
	}
	var last []subscribers.Subscriber
	excepted := exceptedBy(groups)
	for subscriber := range s.Subscribers.Listed() {
		if excepted.hasNameOf(&subscriber) {
			last = append(last, subscriber)
		} else {
			listed = append(listed, subscriber)
		}
	}
	return append(listed, last...), groups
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
