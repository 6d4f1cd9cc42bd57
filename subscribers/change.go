package subscribers

import (
	"cmp"
	"errors"
	"maps"
	"slices"
)

// With returns a Directory that also has a copy of s, with the defaults of [Builder.Add]. A subscriber
// of the same id is replaced, and its position is kept. It returns a [*Conflict] when the username or a
// token belongs to another. The two Directories share all else, so the cost does not depend on their size.
func (d *Directory) With(s Subscriber) (*Directory, error) {
	next, position := d.clone(), d.find(byID, fold(s.ID))
	if position == nobody {
		position = next.generated + next.added
		next.added++
	} else {
		next.remove(position)
	}
	if err := next.store(position, s); err != nil {
		return nil, err
	}
	return next, nil
}

// Without returns a Directory that lacks that subscriber, or d itself when it has none of that id.
func (d *Directory) Without(id ID) *Directory {
	position := d.find(byID, fold(id))
	if position == nobody {
		return d
	}
	next := d.clone()
	next.remove(position)
	return next
}

// clone is cheap: the trees copy a node only when it is changed.
func (d *Directory) clone() *Directory {
	d.cloning.Lock()
	defer d.cloning.Unlock()
	next := *d
	next.records, next.keys = d.records.Clone(), d.keys.Clone()
	return &next
}

// store puts a copy of s at a free position, unless its username or one of its tokens is taken.
func (d *Directory) store(position int, s Subscriber) error {
	if s.ID == "" {
		return errors.New("a subscriber needs an id")
	}
	s.fillDefaults()
	if holder, taken := d.ByUsername(s.Username); taken {
		return &Conflict{Key: "username", Value: s.Username, With: holder.ID}
	}
	for _, token := range s.Tokens {
		if holder, taken := d.subscriberAt(d.find(byToken, tokenKey(token))); taken {
			return &Conflict{Key: "tokens", Value: token, With: holder.ID}
		}
	}
	s.Packages, s.Channels, s.Tokens = own(s.Packages), own(s.Channels), own(s.Tokens)
	s.HomeNetworks, s.Purchases, s.Attributes = own(s.HomeNetworks), own(s.Purchases), maps.Clone(s.Attributes)
	for i, p := range s.Purchases {
		s.Purchases[i].From, s.Purchases[i].Until = p.From.UTC(), p.Until.UTC()
	}
	d.records.ReplaceOrInsert(record{position, &s})
	for _, k := range keysOf(&s, position) {
		d.keys.ReplaceOrInsert(k)
	}
	d.size++
	return nil
}

func (d *Directory) remove(position int) {
	if removed, stored := d.records.Delete(record{position: position}); stored {
		for _, k := range keysOf(removed.subscriber, position) {
			d.keys.Delete(k)
		}
	}
	if 0 <= position && position < d.generated {
		d.records.ReplaceOrInsert(record{position: position})
	}
	d.size--
}

func (s *Subscriber) fillDefaults() {
	s.Username = cmp.Or(s.Username, string(s.ID))
	s.Password = cmp.Or(s.Password, DefaultPassword)
	s.Status = cmp.Or(s.Status, Active)
}

// own copies a list, and leaves no spare room in which two readers' appends could meet.
func own[T any](items []T) []T {
	return slices.Clip(slices.Clone(items))
}
