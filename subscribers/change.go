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
	position := d.find(byID, fold(s.ID))
	if position == nobody {
		position = d.end
	}
	next := d.Without(s.ID)
	if err := next.store(position, s); err != nil {
		return nil, err
	}
	return next, nil
}

// Without returns a Directory that has no subscriber of that id.
func (d *Directory) Without(id ID) *Directory {
	next := d.clone()
	next.remove(id)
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
	s.Username = cmp.Or(s.Username, string(s.ID))
	s.Password = cmp.Or(s.Password, DefaultPassword)
	s.Status = cmp.Or(s.Status, Active)
	idTaken := d.conflict("id", string(s.ID), d.find(byID, fold(s.ID)))
	usernameTaken := d.conflict("username", s.Username, d.find(byUsername, fold(s.Username)))
	if err := cmp.Or(idTaken, usernameTaken); err != nil {
		return err
	}
	for _, token := range s.Tokens {
		if err := d.conflict("tokens", token, d.find(byToken, tokenKey(token))); err != nil {
			return err
		}
	}
	s.Packages, s.Channels, s.Tokens = own(s.Packages), own(s.Channels), own(s.Tokens)
	s.HomeNetworks, s.Purchases, s.Attributes = own(s.HomeNetworks), own(s.Purchases), maps.Clone(s.Attributes)
	for i, p := range s.Purchases {
		s.Purchases[i].From, s.Purchases[i].Until = p.From.UTC(), p.Until.UTC()
	}
	d.insert(record{start: position, end: position + 1, subscriber: &s})
	for _, k := range keysOf(&s, position) {
		d.keys.ReplaceOrInsert(k)
	}
	return nil
}

// insert passes over an empty record.
func (d *Directory) insert(r record) {
	if r.start < r.end {
		d.records.ReplaceOrInsert(r)
		d.size, d.end = d.size+r.end-r.start, max(d.end, r.end)
	}
}

// remove keeps the members of a group that stand before and after the subscriber.
func (d *Directory) remove(id ID) {
	position := d.find(byID, fold(id))
	if position == nobody {
		return
	}
	r := d.recordAt(position)
	d.records.Delete(r)
	d.size -= r.end - r.start
	d.insert(record{start: r.start, end: position, group: r.group})
	d.insert(record{start: position + 1, end: r.end, group: r.group})
	if r.subscriber != nil {
		for _, k := range keysOf(r.subscriber, position) {
			d.keys.Delete(k)
		}
	}
}

// own copies a list, and leaves no spare room in which two readers' appends could meet.
func own[T any](items []T) []T {
	return slices.Clip(slices.Clone(items))
}
