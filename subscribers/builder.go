package subscribers

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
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
	case c.Key == keyTokens:
		return fmt.Sprintf("token %.60q already belongs to subscriber %.60q", c.Value, c.With)
	case c.Key == keyUsername:
		return fmt.Sprintf("username %.60q already belongs to subscriber %.60q (letter case does not count)", c.Value, c.With)
	case c.Value != string(c.With):
		return fmt.Sprintf("id %.60q is already used, as %.60q (letter case does not count)", c.Value, c.With)
	}
	return fmt.Sprintf("id %.60q is already used by another subscriber", c.Value)
}

var errNoID = errors.New("a subscriber needs an id")

// Builder collects the subscribers of a [Directory]. It is not safe for concurrent use.
type Builder struct {
	seed    int64
	people  *population
	shared  bool // a Directory holds people, so a change must go to a copy
	encoder encoder
	claims  map[string]claim // by folded prefix; nil until Generate needs it
}

// claim is the lowest-numbered listed id or username that a prefix would also generate.
type claim struct {
	number int
	key    string
	holder ID
}

// NewBuilder returns an empty Builder. The seed decides who the generated subscribers are.
func NewBuilder(seed int64) *Builder {
	return &Builder{seed: seed, people: newPopulation()}
}

// Add lists a copy of s, with the defaults for its username, password and status.
// When its id, its username or one of its tokens is taken, Add changes nothing and returns a [*Conflict].
func (b *Builder) Add(s Subscriber) error {
	if s.ID == "" {
		return errNoID
	}
	s.fillDefaults()
	current := Directory{people: b.people}
	if place, taken := current.placeOfID(fold(s.ID)); taken {
		return &Conflict{Key: keyID, Value: string(s.ID), With: current.at(place).ID}
	}
	if err := current.checkLogins(&s, nowhere); err != nil {
		return err
	}
	b.unshare()
	b.people.list(&s, &b.encoder)
	b.claims = nil
	return nil
}

// Generate adds a group, whose members follow the listed subscribers. It returns a [*Conflict] when the
// prefix is used twice, or when an id or username that the group makes is taken.
func (b *Builder) Generate(g Group) error {
	group, err := newGenerator(b.seed, g)
	if err != nil {
		return err
	}
	// Half of the range is left for the places of listed and added subscribers.
	if group.count > math.MaxInt/2-b.people.generated {
		return fmt.Errorf("count %d is too large", g.Count)
	}
	prefix := fold(group.prefix)
	if other, taken := b.people.prefixes[prefix]; taken {
		return &Conflict{Key: keyID, Value: string(group.id(1)), With: other.id(1)}
	}
	if b.claims == nil {
		b.claims = b.people.claims()
	}
	if c, taken := b.claims[prefix]; taken && c.number <= group.count {
		return &Conflict{Key: c.key, Value: string(group.id(c.number)), With: c.holder}
	}
	b.unshare()
	b.people.generate(group)
	return nil
}

// Directory returns the subscribers collected so far. Later calls on the Builder do not change it.
func (b *Builder) Directory() *Directory {
	b.shared = true
	return &Directory{people: b.people, size: b.people.len(), nextPlace: b.people.len()}
}

func (b *Builder) unshare() {
	if b.shared {
		b.people, b.shared = b.people.clone(), false
	}
}

func (s *Subscriber) fillDefaults() {
	s.Username = cmp.Or(s.Username, string(s.ID))
	s.Password = cmp.Or(s.Password, DefaultPassword)
	s.Status = cmp.Or(s.Status, Active)
}

// fold returns the form in which ids and usernames are compared.
func fold[T ~string](name T) string {
	return strings.ToLower(string(name))
}
