package subscribers

import (
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"math/rand"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/brianvoe/gofakeit/v6"
)

// Group describes the generated subscribers Prefix-1 to Prefix-Count. Each is computed when it is looked up, from
// the seed, the lower-cased prefix and its number. Weights are 0 or more, and a field that has none keeps its default.
type Group struct {
	Count          int                `json:"count" required:"" min:"0" max:"5000000" doc:"How many subscribers to invent."`
	Prefix         string             `json:"prefix,omitempty" doc:"Their ids are PREFIX-1, PREFIX-2 and so on. Default: sub."`
	Packages       map[string]float64 `json:"packages,omitempty" weights:"" min:"0" max:"1e12" doc:"Each gets one package, by these weights. none stands for no package."` // "" in Go
	Status         map[Status]float64 `json:"status,omitempty" weights:"" min:"0" max:"1e12" doc:"Weights of the account states."`
	MaxTVRating    map[Rating]float64 `json:"max_tv_rating,omitempty" weights:"" min:"0" max:"1e12" doc:"Weights of the TV limits. none stands for no limit."`
	MaxMovieRating map[Rating]float64 `json:"max_movie_rating,omitempty" weights:"" min:"0" max:"1e12" doc:"Weights of the movie limits. none stands for no limit."`
	Except         []ID               `json:"except,omitempty" doc:"Ids of this group to leave out, so that a listed subscriber may have one."`
}

func (g *Group) prefix() string { return cmp.Or(g.Prefix, "sub") }

// ID returns the id of a member. They count from 1.
func (g *Group) ID(number int) ID { return ID(g.prefix() + "-" + strconv.Itoa(number)) }

// Makes reports whether an id is one of the group's, whatever Except says.
func (g *Group) Makes(id ID) bool {
	prefix, number := splitGenerated(fold(id))
	return number > 0 && number <= g.Count && prefix == fold(g.prefix())
}

// generator is a Group made ready for lookups.
type generator struct {
	Group
	mailbox string // the prefix as an e-mail address can hold it
	start   int    // the position of the first member
	seed    uint64

	packages  lottery[string]
	status    lottery[Status]
	tv, movie lottery[Rating]
}

var notInMailbox = regexp.MustCompile(`[^a-z0-9_]`)

func newGenerator(seed int64, group Group, start int) (*generator, error) {
	hash := fnv.New64a()
	hash.Write([]byte(fold(group.prefix())))
	g := &generator{
		Group: group, mailbox: notInMailbox.ReplaceAllString(fold(group.prefix()), "-"), start: start, seed: mix(mix(uint64(seed)) ^ hash.Sum64()),
	}
	return g, errors.Join(
		g.packages.fill("packages", group.Packages),
		g.status.fill("status", group.Status),
		g.tv.fill("max_tv_rating", group.MaxTVRating),
		g.movie.fill("max_movie_rating", group.MaxMovieRating),
	)
}

// member computes a subscriber. Users' tests depend on who that is, so a new field takes its draw after
// all of these, and every field draws whether or not it has weights.
func (g *generator) member(number int) (s Subscriber) {
	source := &splitMix{mix(g.seed ^ mix(uint64(number)))}
	s.ID = g.ID(number)
	s.Username, s.Password, s.Household = string(s.ID), DefaultPassword, "h-"+string(s.ID)
	s.Attributes = map[string]string{"email": g.mailbox + "-" + strconv.Itoa(number) + "@example.com"}
	if drawn := g.packages.pick(source); drawn != "" {
		s.Packages = []string{drawn}
	}
	s.Status = cmp.Or(g.status.pick(source), Active)
	s.MaxTVRating = g.tv.pick(source)
	s.MaxMovieRating = g.movie.pick(source)
	faker := gofakeit.Faker{Rand: rand.New(source)}
	s.Name = faker.Name()
	s.Zip = faker.Zip()
	return s
}

// splitGenerated reads an id of the form that a group makes. The number is 0 for any other, such as sub-01 or sub-+1.
func splitGenerated(id string) (prefix string, number int) {
	dash := strings.LastIndexByte(id, '-')
	digits := id[dash+1:]
	if dash < 1 || digits == "" || digits[0] < '1' || digits[0] > '9' {
		return "", 0
	}
	number, _ = strconv.Atoi(digits) // out of range gives the largest int, which no group reaches
	return id[:dash], number
}

// lottery picks among weighted values.
type lottery[T ~string] struct {
	values []T
	bounds []float64 // each value's share added to those before it; the last is 1
}

func (l *lottery[T]) fill(key string, weights map[T]float64) error {
	l.values = slices.SortedFunc(maps.Keys(weights), func(a, b T) int { return cmp.Or(cmp.Compare(fold(a), fold(b)), cmp.Compare(a, b)) })
	total := 0.0
	for _, value := range l.values {
		total += weights[value]
		if weights[value] < 0 || math.IsNaN(total) || math.IsInf(total, 0) {
			return fmt.Errorf("%s: %.60q has weight %v: use an ordinary number, 0 or more", key, value, weights[value])
		}
		l.bounds = append(l.bounds, total)
	}
	if len(weights) > 0 && total == 0 {
		return fmt.Errorf("%s: every weight is 0: raise one", key)
	}
	for i := range l.bounds {
		l.bounds[i] /= total
	}
	return nil
}

// pick returns the empty value when there are no weights.
func (l *lottery[T]) pick(source *splitMix) T {
	point := float64(source.Uint64()>>11) / (1 << 53)
	for i, bound := range l.bounds {
		if point < bound {
			return l.values[i]
		}
	}
	return ""
}

// splitMix is the SplitMix64 generator as a [rand.Source]. Seeding it is one assignment, where
// rand.NewSource fills a table of 5 KB.
type splitMix struct{ state uint64 }

func (s *splitMix) Seed(seed int64) { s.state = uint64(seed) }
func (s *splitMix) Int63() int64    { return int64(s.Uint64() >> 1) }

func (s *splitMix) Uint64() uint64 {
	s.state += 0x9e3779b97f4a7c15
	return mix(s.state)
}

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
