package subscribers

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"sync"

	"github.com/google/btree"
)

// Conflict is the error for a subscriber or a group that takes what another subscriber already has.
type Conflict struct {
	Key   string // "id", "username" or "tokens"
	Value string // the value that is taken
	With  ID     // the subscriber that has it
	// Position is how many were added before that subscriber.
	Position int
}

func (c *Conflict) Error() string {
	switch {
	case c.Key == "tokens":
		return fmt.Sprintf("token %.60q already belongs to subscriber %.60q", c.Value, c.With)
	case c.Key == "username":
		return fmt.Sprintf("username %.60q already belongs to subscriber %.60q (letter case does not count)", c.Value, c.With)
	case c.Value != string(c.With):
		return fmt.Sprintf("id %.60q is already used, as %.60q (letter case does not count)", c.Value, c.With)
	}
	return fmt.Sprintf("id %.60q is already used by another subscriber", c.Value)
}

// conflict returns nil if the value is nobody's.
func (d *Directory) conflict(key, value string, position int) error {
	if holder, taken := d.subscriberAt(position); taken {
		return &Conflict{key, value, holder.ID, position}
	}
	return nil
}

// Builder collects the subscribers of a [Directory]. It is not safe for concurrent use.
type Builder struct {
	seed      int64
	directory Directory
}

// NewBuilder returns an empty Builder. The seed decides who the generated subscribers are.
func NewBuilder(seed int64) *Builder {
	const degree = 32
	return &Builder{seed, Directory{
		records: btree.NewG(degree, func(a, b record) bool { return a.start < b.start }),
		keys:    btree.NewG(degree, key.before),
		cloning: new(sync.Mutex), groups: map[string]*generator{},
	}}
}

// Add lists a copy of s, with the defaults for its username, password and status.
// When its id, its username or one of its tokens is taken, Add changes nothing and returns a [*Conflict].
func (b *Builder) Add(s Subscriber) error { return b.directory.store(b.directory.end, s) }

// Generate adds a group. It returns a [*Conflict] when the prefix is used twice, or when an id or username
// that the group makes is taken, even one under Except. It also refuses weights that are negative, not finite or all 0.
func (b *Builder) Generate(group Group) error {
	d, prefix := &b.directory, fold(group.prefix())
	// Half of the range is left for the subscribers that are added later.
	if group.Count < 0 || group.Count > math.MaxInt/2-d.end {
		return fmt.Errorf("count %d is negative or too large", group.Count)
	}
	if other := d.groups[prefix]; other != nil {
		return &Conflict{"id", string(group.ID(1)), other.ID(1), other.start}
	}
	if err := cmp.Or(d.checkFree(group, byID, "id"), d.checkFree(group, byUsername, "username")); err != nil {
		return err
	}
	members, err := newGenerator(b.seed, group, d.end)
	if err != nil {
		return err
	}
	d.groups[prefix] = members
	d.insert(record{start: d.end, end: d.end + group.Count, group: members})
	for _, id := range group.Except {
		if group.Makes(id) {
			d.remove(id)
		}
	}
	return nil
}

// checkFree returns the conflict of a listed subscriber whose id or username the group would make too.
func (d *Directory) checkFree(group Group, kind keyKind, field string) (err error) {
	prefix := fold(group.prefix())
	// These are the names in which a digit from 1 to 9 follows the prefix and its dash.
	d.keys.AscendRange(key{kind, prefix + "-1", 0}, key{kind, prefix + "-:", 0}, func(k key) bool {
		if _, number := splitGenerated(k.text); group.Makes(ID(k.text)) {
			err = d.conflict(field, string(group.ID(number)), k.position)
		}
		return err == nil
	})
	return err
}

// Directory returns the subscribers collected so far. Later calls on the Builder do not change it.
func (b *Builder) Directory() *Directory {
	d := b.directory.clone()
	d.groups = maps.Clone(d.groups)
	return d
}
