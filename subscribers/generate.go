package subscribers

import (
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand"
	"slices"
	"strconv"
	"strings"

	"github.com/brianvoe/gofakeit/v6"
)

// Weight gives a value its share of a [Group]: its weight divided by the sum of its list's weights.
type Weight[T any] struct {
	Value  T
	Weight float64
}

// Group describes the generated subscribers Prefix-1 to Prefix-Count. Each is computed when it is looked
// up, from the seed, the lower-cased prefix and its number. The order of the weights does not matter,
// and a list without any leaves that field at its default.
type Group struct {
	Count                       int
	Prefix                      string           // "sub" when empty
	Packages                    []Weight[string] // each subscriber gets one; "" stands for none
	Status                      []Weight[Status]
	MaxTVRating, MaxMovieRating []Weight[Rating]
}

// generator is a Group made ready for lookups.
type generator struct {
	prefix  string
	mailbox string // the prefix as an e-mail address can hold it
	count   int
	start   int // how many are generated before this group
	seed    uint64

	packages  lottery[string]
	status    lottery[Status]
	tv, movie lottery[Rating]
}

func newGenerator(seed int64, group Group) (*generator, error) {
	if group.Count < 0 {
		return nil, fmt.Errorf("count %d is negative", group.Count)
	}
	g := &generator{prefix: cmp.Or(group.Prefix, "sub"), count: group.Count}
	g.mailbox = strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' || r == '_' {
			return r
		}
		return '-'
	}, fold(g.prefix))
	hash := fnv.New64a()
	hash.Write([]byte(fold(g.prefix)))
	g.seed = mix(mix(uint64(seed)) ^ hash.Sum64())
	return g, errors.Join(
		g.packages.fill("packages", group.Packages),
		g.status.fill("status", group.Status),
		g.tv.fill("max_tv_rating", group.MaxTVRating),
		g.movie.fill("max_movie_rating", group.MaxMovieRating),
	)
}

func (g *generator) id(number int) ID {
	return ID(g.prefix + "-" + strconv.Itoa(number))
}

// member computes a subscriber. Users' tests depend on who that is, so a new field takes its draw after
// all of these, and every field draws whether or not it has weights.
func (g *generator) member(number int) (s Subscriber) {
	source := &splitMix{mix(g.seed ^ mix(uint64(number)))}
	s.ID = g.id(number)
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

// splitGenerated reads an id of the form that a generator makes, so not sub-01 or sub-+1.
func splitGenerated(id string) (prefix string, number int, ok bool) {
	dash := strings.LastIndexByte(id, '-')
	digits := id[dash+1:]
	if dash < 1 || digits == "" || digits[0] < '1' || digits[0] > '9' {
		return "", 0, false
	}
	number, err := strconv.Atoi(digits)
	return id[:dash], number, err == nil
}

// lottery picks among weighted values.
type lottery[T ~string] struct {
	values []T
	bounds []float64 // each value's share added to those before it; the last is 1
}

func (l *lottery[T]) fill(key string, weights []Weight[T]) error {
	sorted := slices.SortedFunc(slices.Values(weights), func(a, b Weight[T]) int {
		return cmp.Or(cmp.Compare(fold(a.Value), fold(b.Value)), cmp.Compare(a.Value, b.Value), cmp.Compare(a.Weight, b.Weight))
	})
	total := 0.0
	for _, w := range sorted {
		total += w.Weight
		if w.Weight < 0 || math.IsNaN(total) || math.IsInf(total, 0) {
			return fmt.Errorf("%s: %.60q has weight %v: use an ordinary number, 0 or more", key, w.Value, w.Weight)
		}
		l.values, l.bounds = append(l.values, w.Value), append(l.bounds, total)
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
