package subscribers

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
)

// Directory is an immutable set of subscribers, made by a [Builder] and safe for concurrent use.
// The Subscribers that it returns share their slices and maps, which must not be changed.
type Directory struct {
	people    *population
	size      int
	nextPlace int // for the next subscriber that With adds

	// What With and Without laid over people.
	changes   *tree[int, *Subscriber] // by place; nil where one of people is removed
	housed    *tree[int, *Subscriber] // the changes that have home networks
	ids       *tree[string, int]
	usernames *tree[string, int]
	tokens    *tree[string, int]
}

// Len returns the number of subscribers, generated ones included.
func (d *Directory) Len() int {
	return d.size
}

// ByID finds a subscriber by its id, in any letter case.
func (d *Directory) ByID(id ID) (s Subscriber, found bool) {
	place, found := d.placeOfID(fold(id))
	if found {
		d.read(place, &s)
	}
	return s, found
}

// ByUsername finds a subscriber by its login name, in any letter case.
func (d *Directory) ByUsername(name string) (Subscriber, bool) {
	return d.found(d.placeOfUsername(fold(name)))
}

// ByToken finds a subscriber by one of its listed tokens or else by its static token, the base64 of its
// id. Either may be wrapped over lines, unpadded or in the URL alphabet. A plain id is not a token.
func (d *Directory) ByToken(token string) (s Subscriber, found bool) {
	key := tokenKey(token)
	place, found := d.placeOfToken(key)
	if !found {
		if id, ok := idOfToken(key); ok {
			place, found = d.placeOfID(fold(id))
		}
	}
	if found {
		d.read(place, &s)
	}
	return s, found
}

// ByAddress finds the first subscriber, in the order of [Directory.All], whose home networks hold addr.
// It is low-level: see the package's doc.
func (d *Directory) ByAddress(addr netip.Addr) (Subscriber, bool) {
	first := d.people.homes.first(addr, d.changed)
	for place, s := range d.housed.all() {
		if first != nowhere && first < place {
			break
		}
		if s.AtHome(addr) {
			return *s, true
		}
	}
	return d.found(first, first != nowhere)
}

// All yields the listed subscribers in order, then the generated ones, then those that [Directory.With]
// added. It leaves out the first offset of them, without computing them.
func (d *Directory) All(offset int) iter.Seq[Subscriber] {
	return func(yield func(Subscriber) bool) {
		if offset >= d.size {
			return
		}
		start := max(offset, 0)
		for place, s := range d.changes.all() {
			if place > start {
				break
			}
			if s == nil {
				start++
			}
		}
		d.walk(start, d.people.len(), yield)
	}
}

// Listed yields, in the order of [Directory.All], the subscribers that are not purely generated: those
// from [Builder.Add] and those from [Directory.With].
// It is low-level: see the package's doc.
func (d *Directory) Listed() iter.Seq[Subscriber] {
	return func(yield func(Subscriber) bool) { d.walk(0, d.people.records.len(), yield) }
}

// walk yields the places from start up to end, and then the changes beyond end, of which it skips as
// many as start lies beyond end.
func (d *Directory) walk(start, end int, yield func(Subscriber) bool) {
	for place := start; place < end; place++ {
		if s, changed := d.changes.get(place); (!changed || s != nil) && !yield(d.at(place)) {
			return
		}
	}
	skip := start - end
	for place, s := range d.changes.all() {
		if place < end || s == nil {
			continue
		}
		skip--
		if skip < 0 && !yield(*s) {
			return
		}
	}
}

// With returns a Directory that also has a copy of s, with the defaults of [Builder.Add]. A subscriber
// of the same id is replaced, and its place is kept. It returns a [*Conflict] when the username or a
// token belongs to another. The two Directories share all else, so the cost does not depend on their size.
// It is low-level: see the package's doc.
func (d *Directory) With(s Subscriber) (*Directory, error) {
	if s.ID == "" {
		return nil, errNoID
	}
	s.fillDefaults()
	place, replaces := d.placeOfID(fold(s.ID))
	if err := d.checkLogins(&s, place); err != nil {
		return nil, err
	}
	next := *d
	if replaces {
		next.forget(place)
	} else {
		place = next.nextPlace
		next.nextPlace++
		next.size++
	}
	s.Packages, s.Channels, s.Tokens = own(s.Packages), own(s.Channels), own(s.Tokens)
	s.HomeNetworks, s.Purchases, s.Attributes = own(s.HomeNetworks), own(s.Purchases), maps.Clone(s.Attributes)
	// A record keeps no zone, and a subscriber must read the same however it was added.
	for i, p := range s.Purchases {
		s.Purchases[i].From, s.Purchases[i].Until = p.From.UTC(), p.Until.UTC()
	}
	next.changes = next.changes.with(place, &s)
	next.ids = next.ids.with(fold(s.ID), place)
	next.usernames = next.usernames.with(fold(s.Username), place)
	for _, key := range tokenKeys(&s) {
		next.tokens = next.tokens.with(key, place)
	}
	if len(s.HomeNetworks) > 0 {
		next.housed = next.housed.with(place, &s)
	}
	return &next, nil
}

// Without returns a Directory that lacks that subscriber, or d itself when it has none of that id.
// It is low-level: see the package's doc.
func (d *Directory) Without(id ID) *Directory {
	place, ok := d.placeOfID(fold(id))
	if !ok {
		return d
	}
	next := *d
	next.forget(place)
	next.size--
	if place < d.people.len() {
		next.changes = next.changes.with(place, nil)
	} else {
		next.changes = next.changes.without(place)
	}
	return &next
}

// forget drops the keys that With recorded for a place.
func (d *Directory) forget(place int) {
	s, changed := d.changes.get(place)
	if !changed {
		return
	}
	d.ids = d.ids.without(fold(s.ID))
	d.usernames = d.usernames.without(fold(s.Username))
	for _, key := range tokenKeys(s) {
		d.tokens = d.tokens.without(key)
	}
	d.housed = d.housed.without(place)
}

// checkLogins reports a username or a token of s that belongs to any place but its own.
func (d *Directory) checkLogins(s *Subscriber, self int) error {
	if place, taken := d.placeOfUsername(fold(s.Username)); taken && place != self {
		return &Conflict{Key: keyUsername, Value: s.Username, With: d.at(place).ID}
	}
	for _, token := range s.Tokens {
		if place, taken := d.placeOfToken(tokenKey(token)); taken && place != self {
			return &Conflict{Key: keyTokens, Value: token, With: d.at(place).ID}
		}
	}
	return nil
}

func (d *Directory) placeOfID(folded string) (int, bool) {
	return d.placeOf(folded, d.ids, d.people.placeOfID)
}

func (d *Directory) placeOfUsername(folded string) (int, bool) {
	return d.placeOf(folded, d.usernames, d.people.placeOfUsername)
}

func (d *Directory) placeOfToken(key string) (int, bool) {
	return d.placeOf(key, d.tokens, d.people.placeOfToken)
}

func (d *Directory) placeOf(key string, overlay *tree[string, int], original func(string) (int, bool)) (int, bool) {
	if place, ok := overlay.get(key); ok {
		return place, true
	}
	if place, ok := original(key); ok && !d.changed(place) {
		return place, true
	}
	return nowhere, false
}

func (d *Directory) changed(place int) bool {
	_, changed := d.changes.get(place)
	return changed
}

// read fills in a zero Subscriber, which is too large to copy up through each call.
func (d *Directory) read(place int, into *Subscriber) {
	if s, changed := d.changes.get(place); changed {
		*into = *s
	} else {
		d.people.read(place, into)
	}
}

func (d *Directory) at(place int) (s Subscriber) {
	d.read(place, &s)
	return s
}

func (d *Directory) found(place int, ok bool) (Subscriber, bool) {
	if !ok {
		return Subscriber{}, false
	}
	return d.at(place), true
}

// own copies a list, and leaves no spare room in which two readers' appends could meet.
func own[T any](items []T) []T {
	return slices.Clip(slices.Clone(items))
}
