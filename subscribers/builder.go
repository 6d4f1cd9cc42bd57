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
}

// Error says what is taken, and by whom.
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

// Builder collects the subscribers of a [Directory]. It is not safe for concurrent use.
type Builder struct {
	seed      int64
	directory Directory
}

// NewBuilder returns an empty Builder. The seed decides who the generated subscribers are.
func NewBuilder(seed int64) *Builder {
	const degree = 32
	return &Builder{seed, Directory{
		records: btree.NewG(degree, func(a, b record) bool { return a.position < b.position }),
		keys:    btree.NewG(degree, key.before),
		cloning: new(sync.Mutex), prefixes: map[string]*generator{},
	}}
}

// Add lists a copy of s, with the defaults for its username, password and status.
// When its id, its username or one of its tokens is taken, Add changes nothing and returns a [*Conflict].
func (b *Builder) Add(s Subscriber) error {
	d := &b.directory
	if holder, taken := d.ByID(s.ID); taken {
		return &Conflict{Key: "id", Value: string(s.ID), With: holder.ID}
	}
	d.listed++
	return d.store(math.MinInt+d.listed, s)
}

// Generate adds a group, whose members follow the listed subscribers. It returns a [*Conflict] when the
// prefix is used twice, or when an id or username that the group makes is taken.
func (b *Builder) Generate(g Group) error {
	d := &b.directory
	group, err := newGenerator(b.seed, g)
	if err != nil {
		return err
	}
	// Half of the range is left for the subscribers that are added later.
	if group.count > math.MaxInt/2-d.generated {
		return fmt.Errorf("count %d is too large", g.Count)
	}
	if other, taken := d.prefixes[fold(group.prefix)]; taken {
		return &Conflict{Key: "id", Value: string(group.id(1)), With: other.id(1)}
	}
	if err := cmp.Or(d.checkFree(group, byID, "id"), d.checkFree(group, byUsername, "username")); err != nil {
		return err
	}
	group.start = d.generated
	d.generated += group.count
	d.size += group.count
	d.groups, d.prefixes[fold(group.prefix)] = append(d.groups, group), group
	return nil
}

// checkFree returns the conflict of a listed subscriber whose id or username the group would make too.
func (d *Directory) checkFree(group *generator, kind keyKind, field string) (err error) {
	prefix := fold(group.prefix)
	// These are the names in which a digit from 1 to 9 follows the prefix and its dash.
	from, to := key{kind, prefix + "-1", math.MinInt}, key{kind, prefix + "-:", math.MinInt}
	d.keys.AscendRange(from, to, func(k key) bool {
		if own, number, ok := splitGenerated(k.text); ok && own == prefix && number <= group.count {
			holder, _ := d.subscriberAt(k.position)
			err = &Conflict{Key: field, Value: string(group.id(number)), With: holder.ID}
		}
		return err == nil
	})
	return err
}

// Directory returns the subscribers collected so far. Later calls on the Builder do not change it.
func (b *Builder) Directory() *Directory {
	d := b.directory.clone()
	d.prefixes = maps.Clone(d.prefixes)
	return d
}
