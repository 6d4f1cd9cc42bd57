package subscribers

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
)

func build(t testing.TB, seed int64, listed []Subscriber, groups ...Group) *Directory {
	t.Helper()
	b := NewBuilder(seed)
	for _, s := range listed {
		if err := b.Add(s); err != nil {
			t.Fatal(err)
		}
	}
	for _, g := range groups {
		if err := b.Generate(g); err != nil {
			t.Fatal(err)
		}
	}
	return b.Directory()
}

func idOf(s Subscriber, _ bool) ID { return s.ID }

func TestDirectoryKeepsItsOwnCopy(t *testing.T) {
	given := fullSubscriber(t)
	added := build(t, 1, []Subscriber{given})
	put, err := build(t, 1, nil).With(given)
	if err != nil {
		t.Fatal(err)
	}
	given.Packages[0], given.Channels[0], given.Tokens[0], given.Attributes["language"] = "x", "x", "x", "x"
	given.HomeNetworks[0] = Network{}
	for _, d := range []*Directory{added, put} {
		if got, _ := d.ByID("aLICE"); !reflect.DeepEqual(got, fullSubscriber(t)) {
			t.Errorf("got %+v", got)
		}
	}
}

func TestDefaults(t *testing.T) {
	got, _ := build(t, 1, []Subscriber{{ID: "Émile"}}).ByUsername("éMILE")
	if want := (Subscriber{ID: "Émile", Username: "Émile", Password: "password", Status: Active}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	if _, err := build(t, 1, nil).With(Subscriber{}); err == nil || NewBuilder(1).Add(Subscriber{}) == nil {
		t.Error("a subscriber without an id is accepted")
	}
}

func TestByToken(t *testing.T) {
	d := build(t, 1, []Subscriber{
		{ID: "alice", Tokens: []string{"{Base64 Data}", "q83v/+8=", ""}}, {ID: "a?b>c~~"}, {ID: "dave"},
	}, Group{Count: 9})
	for token, want := range map[string]ID{
		"YWxpY2U=": "alice", "YWxpY2U": "alice", " YWxp\r\n  Y2U=\n": "alice", "QUxJQ0U=": "alice",
		"{Base64 Data}": "alice", "q83v/+8=": "alice", "q83v\n_-8": "alice",
		"YT9iPmN+fg==": "a?b>c~~", "YT9iPmN-fg": "a?b>c~~", "c3ViLTk=": "sub-9",
		"alice": "", "dave": "", "sub-9": "", "": "", "=": "", "{base64 data}": "", "YWxpY2U=!": "",
	} {
		if got, found := d.ByToken(token); got.ID != want || found != (want != "") {
			t.Errorf("%q names %q, want %q", token, got.ID, want)
		}
	}
}

func TestConflicts(t *testing.T) {
	b := NewBuilder(1)
	for _, s := range []Subscriber{{ID: "alice", Username: "ali", Tokens: []string{"t0"}}, {ID: "bob"}, {ID: "VIP-7"}, {ID: "carol", Username: "Staff-3"}} {
		if err := b.Add(s); err != nil {
			t.Fatal(err)
		}
	}
	if err := b.Generate(Group{Count: 6, Prefix: "vip"}); err != nil {
		t.Fatal(err)
	}
	clash := NewBuilder(1)
	if err := clash.Add(Subscriber{ID: "SUB-7"}); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		err  error
		want Conflict
	}{
		{b.Add(Subscriber{ID: "bob"}), Conflict{"id", "bob", "bob", 1}},
		{b.Add(Subscriber{ID: "ALICE"}), Conflict{"id", "ALICE", "alice", 0}},
		{b.Add(Subscriber{ID: "Ali"}), Conflict{"username", "Ali", "alice", 0}},
		{b.Add(Subscriber{ID: "x", Username: "BOB"}), Conflict{"username", "BOB", "bob", 1}},
		{b.Add(Subscriber{ID: "x", Tokens: []string{"t0=="}}), Conflict{"tokens", "t0==", "alice", 0}},
		{b.Add(Subscriber{ID: "vip-6"}), Conflict{"id", "vip-6", "vip-6", 9}},
		{b.Generate(Group{Count: 1, Prefix: "VIP"}), Conflict{"id", "VIP-1", "vip-1", 4}},
		{b.Generate(Group{Count: 3, Prefix: "staff"}), Conflict{"username", "staff-3", "carol", 3}},
		{clash.Generate(Group{Count: 7}), Conflict{"id", "sub-7", "SUB-7", 0}},
	} {
		if got, ok := errors.AsType[*Conflict](c.err); !ok || *got != c.want || !strings.Contains(got.Error(), string(c.want.With)) {
			t.Errorf("got %#v, want %+v", c.err, c.want)
		}
	}
	if got := b.Directory().Len(); got != 10 {
		t.Errorf("the refusals left %d subscribers, want 10", got)
	}
}

func TestBuilderLeavesItsDirectoriesAlone(t *testing.T) {
	b := NewBuilder(1)
	var made []*Directory
	for i := range 50 {
		made = append(made, b.Directory())
		if err := b.Add(Subscriber{ID: ID(fmt.Sprint(i)), HomeNetworks: networks(t, fmt.Sprint("192.0.2.", i))}); err != nil {
			t.Fatal(err)
		}
	}
	for i, d := range made {
		_, byID := d.ByID(ID(fmt.Sprint(i)))
		_, byAddress := d.ByAddress(netip.MustParseAddr(fmt.Sprint("192.0.2.", i)))
		if got := len(slices.Collect(d.All(0))); got != i || byID || byAddress {
			t.Fatalf("directory %d has %d subscribers, or finds a later one", i, got)
		}
	}
}

func TestSharedDirectoryUnderConcurrentChanges(t *testing.T) {
	d := build(t, 1, []Subscriber{fullSubscriber(t)}, Group{Count: 100}).Without("sub-1")
	var group sync.WaitGroup
	for i := range 4 {
		group.Go(func() {
			own := d
			for n := 2; n <= 100; n++ {
				own = own.Without(ID(fmt.Sprint("sub-", n)))
				if id := ID(fmt.Sprint("sub-", n)); idOf(d.ByID(id)) != id || idOf(own.ByID(id)) != "" {
					t.Errorf("goroutine %d sees the wrong %s", i, id)
				}
			}
		})
	}
	group.Wait()
}

// The model is a plain slice, searched from the start.
func TestChangesAgreeWithAModel(t *testing.T) { checkRandomChanges(t, 3) }

func checkRandomChanges(t *testing.T, seeds uint64) {
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 0))
		name := func() string { return fmt.Sprint([]string{"u", "U", "sub-"}[random.IntN(3)], random.IntN(12)) }
		person := func() Subscriber {
			s := Subscriber{ID: ID(name()), Username: name(), Password: "p", Status: Active, Name: "listed"}
			if random.IntN(2) == 0 {
				s.Tokens = []string{"!" + name()}
				s.HomeNetworks = networks(t, fmt.Sprintf("192.0.2.%d/%d", random.IntN(8), 30+random.IntN(3)))
			}
			return s
		}
		b := NewBuilder(1)
		if err := b.Generate(Group{Count: 8}); err != nil {
			t.Fatal(err)
		}
		for range 15 {
			_ = b.Add(person()) // whoever clashes stays out
		}
		d := b.Directory()
		model := slices.Collect(d.All(0))
		for range 60 {
			before, modelBefore := d, slices.Clone(model)
			d, model = change(t, d, model, person(), random.IntN(3) == 0)
			compare(t, d, model, name())
			compare(t, before, modelBefore, name())
		}
	}
}

func change(t *testing.T, d *Directory, model []Subscriber, s Subscriber, remove bool) (*Directory, []Subscriber) {
	same := func(o Subscriber) bool { return strings.EqualFold(string(o.ID), string(s.ID)) }
	if remove {
		return d.Without(s.ID), slices.DeleteFunc(model, same)
	}
	clashes := slices.ContainsFunc(model, func(o Subscriber) bool {
		return !same(o) && (strings.EqualFold(o.Username, s.Username) || s.Tokens != nil && slices.Equal(o.Tokens, s.Tokens))
	})
	next, err := d.With(s)
	if (err != nil) != clashes {
		t.Fatalf("With(%+v): %v; want a conflict: %t", s, err, clashes)
	}
	if clashes {
		return d, model
	}
	if i := slices.IndexFunc(model, same); i >= 0 {
		model[i] = s
		return next, model
	}
	return next, append(model, s)
}

func compare(t *testing.T, d *Directory, model []Subscriber, name string) {
	t.Helper()
	check := func(what string, got, want []Subscriber) {
		t.Helper()
		if len(got)+len(want) > 0 && !reflect.DeepEqual(got, want) {
			t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
		}
	}
	lookUp := func(what string, got ID, matches func(Subscriber) bool) {
		t.Helper()
		var want ID
		if i := slices.IndexFunc(model, matches); i >= 0 {
			want = model[i].ID
		}
		if got != want {
			t.Fatalf("%s finds %q, want %q", what, got, want)
		}
	}
	if d.Len() != len(model) {
		t.Fatalf("Len is %d, want %d", d.Len(), len(model))
	}
	for offset := range len(model) + 2 {
		check(fmt.Sprint("All from ", offset), slices.Collect(d.All(offset)), model[min(offset, len(model)):])
	}
	check("Listed", slices.Collect(d.Listed()), slices.DeleteFunc(slices.Clone(model), func(s Subscriber) bool { return s.Name != "listed" }))
	lookUp("id "+name, idOf(d.ByID(ID(name))), func(s Subscriber) bool { return strings.EqualFold(string(s.ID), name) })
	lookUp("username "+name, idOf(d.ByUsername(name)), func(s Subscriber) bool { return strings.EqualFold(s.Username, name) })
	lookUp("token !"+name, idOf(d.ByToken("!"+name)), func(s Subscriber) bool { return slices.Contains(s.Tokens, "!"+name) })
	for i := range 9 {
		addr := netip.MustParseAddr(fmt.Sprint("::ffff:192.0.2.", i))
		lookUp(addr.String(), idOf(d.ByAddress(addr)), func(s Subscriber) bool { return s.AtHome(addr) })
	}
}

func TestByAddressKeepsTheFamiliesApart(t *testing.T) {
	d := build(t, 1, []Subscriber{{ID: "six", HomeNetworks: networks(t, "::/0")}, {ID: "four", HomeNetworks: networks(t, "0.0.0.0/0")}})
	for addr, want := range map[netip.Addr]ID{netip.MustParseAddr("192.0.2.1"): "four", netip.MustParseAddr("2001:db8::1%eth0"): "six", {}: ""} {
		if got := idOf(d.ByAddress(addr)); got != want {
			t.Errorf("%v finds %q, want %q", addr, got, want)
		}
	}
}
