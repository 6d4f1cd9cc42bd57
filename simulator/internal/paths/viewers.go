package paths

import (
	"encoding/binary"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// viewer stands for all subscribers whom no condition and no check can tell apart.
type viewer struct {
	// Subscriber is nil for a stranger.
	*subscribers.Subscriber
	allows set

	// These are worked out when a goal first asks.
	granted, bought set
	moments         []*moment
	places          []place
}

// memo forgets everything when it is full, which costs time and never a result.
type memo[V any] struct {
	values map[string]V
	bytes  int
}

func (m *memo[V]) put(key string, value V, size int) {
	const most, overhead = 16 << 20, 64
	m.bytes += len(key) + size + overhead
	if m.values == nil || m.bytes > most {
		m.values, m.bytes = map[string]V{}, 0
	}
	m.values[key] = value
}

// viewers yields the first subscriber of each kind, and at last a stranger.
func (s *search) viewers() iter.Seq[*viewer] {
	return func(yield func(*viewer) bool) {
		c := s.conditions
		var (
			seen                         memo[bool]
			byZip, byPackages, byAccount memo[set]
			areas                        = map[string]*facet{"": &c.zip}
			key                          []byte
			current                      subscribers.Subscriber
			facts                        match.Facts
		)
		allows := c.newSet()
		narrow := func(f *facet, known *memo[set], key []byte) {
			if len(f.clauses) == 0 {
				allows.both(allows, f.free)
				return
			}
			allowed, ok := known.values[string(key)]
			if !ok {
				allowed = f.allows(facts)
				known.put(string(key), allowed, 8*len(allowed))
			}
			allows.both(allows, allowed)
		}
		for current = range s.scenario.Subscribers.All(0) {
			facts = match.Facts{Subscriber: &current}
			c.id.allowsInto(allows, &facts)
			for _, condition := range c.named[strings.ToLower(string(current.ID))] {
				allows.add(condition)
			}
			key = append(key[:0], current.Zip...)
			area := areaOf(current.Zip)
			if areas[area] == nil {
				areas[area] = c.zip.within(area)
				s.keep(len(areas[area].clauses) * 8)
			}
			narrow(areas[area], &byZip, key)
			key = c.appendAccount(key[:0], &current)
			narrow(&c.account, &byAccount, key)
			key = appendNames(key[:0], current.Packages)
			narrow(&c.packages, &byPackages, key)
			key = s.appendTraits(allows.appendKey(key), &current)
			if s.spent() {
				return
			}
			if !seen.values[string(key)] {
				seen.put(string(key), true, 0)
				if !yield(&viewer{Subscriber: new(current), allows: allows}) {
					return
				}
			}
		}
		yield(&viewer{allows: allows.both(allows.both(allows.both(c.id.free, c.zip.free), c.packages.free), c.account.free)})
	}
}

// appendTraits adds all that the checks look at, but for the packages.
func (s *search) appendTraits(key []byte, subscriber *subscribers.Subscriber) []byte {
	key = strconv.AppendBool(append(key, subscriber.Status...), subscriber.BlockUnrated)
	key = append(append(append(key, subscriber.MaxTVRating...), '/'), subscriber.MaxMovieRating...)
	for _, p := range subscriber.Purchases {
		key = p.Until.AppendFormat(p.From.AppendFormat(appendNames(key, []string{p.Resource}), time.RFC3339Nano), time.RFC3339Nano)
	}
	return s.addresses.appendKey(appendNames(append(key, '/'), subscriber.Channels), subscriber.HomeNetworks)
}

// appendAccount adds the status, and the attributes that a condition asks for.
func (c *conditions) appendAccount(key []byte, subscriber *subscribers.Subscriber) []byte {
	key = append(key, subscriber.Status...)
	if len(c.attributes) == 0 {
		return key
	}
	for _, name := range slices.Sorted(maps.Keys(subscriber.Attributes)) {
		if c.attributes[strings.ToLower(name)] {
			key = appendNames(key, []string{name, subscriber.Attributes[name]})
		}
	}
	return key
}

func appendNames(key []byte, names []string) []byte {
	key = binary.AppendUvarint(key, uint64(len(names)))
	for _, name := range names {
		key = append(binary.AppendUvarint(key, uint64(len(name))), name...)
	}
	return key
}

func (s *search) grantedTo(v *viewer) set {
	if v.granted == nil {
		v.granted = s.lineup.grantedTo(v.Subscriber)
	}
	return v.granted
}

func (s *search) placesOf(v *viewer) []place {
	if v.Subscriber == nil || len(v.HomeNetworks) == 0 {
		return s.homeless
	}
	if v.places == nil {
		v.places = s.addresses.placesOf(v.Subscriber)
	}
	return v.places
}
