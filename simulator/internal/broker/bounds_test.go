package broker

import (
	"net/netip"
	"strconv"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

// Each test here fills a store, and shows that a refusal outlasts that.

func TestASpentPassOutlastsAFullStore(t *testing.T) {
	t.Parallel()
	f := newFixture(t, twoPasses)
	tv := f.on("tv").using("Free")
	tv.play("News", permitted)
	f.advance(time.Hour)
	for other := tv; len(f.passes) < maxStored; {
		other.caller.Device.ID = DeviceID(strconv.Itoa(len(f.passes)))
		succeed(t, f.holdPass(&other.caller, &pass{start: f.now}))
	}
	f.on("late").using("Free").play("News", InternalError)
	f.on("1").using("Free").play("News", permitted)
	tv.play("News", PassOutOfTime)
}

func TestARevocationOutlastsAFullStore(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	for i := range maxStored + 1 {
		if _, err := f.RevokeClients(Selection{Client: ClientID(strconv.Itoa(i))}); (err != nil) != (i == maxStored) {
			t.Fatalf("client %d: got %v", i, err)
		}
	}
	same(t, "the first", codeOf(f.CheckRevocation(Client{ID: "0"})), InvalidClient)
}

func TestASpentAllowanceOutlastsAFullStore(t *testing.T) {
	t.Parallel()
	f, first := newFixture(t, ""), netip.MustParseAddr("2001:db8::1")
	for range burst + 1 {
		f.Throttle(first, f.now)
	}
	other := first.Next()
	for f.Throttle(other, f.now) == "" {
		other = other.Next()
	}
	same(t, "addresses", len(f.allowances), maxStored)
	same(t, "the first passes", f.Throttle(first, f.now) == "", false)
	same(t, "and a second later", f.Throttle(first, f.now.Add(time.Second)), "")
}

func TestAReplacedCodeStaysEndedWhenItsSuccessorIsEvicted(t *testing.T) {
	t.Parallel()
	tv := newFixture(t, "").on("tv")
	earlier, _ := tv.StartSession(tv.call(), Parameters{})
	tv.codes.Delete(deviceKey("Demo", "tv"))
	tv.StartSession(tv.call(), Parameters{})
	_, err := tv.SessionOfCode(earlier.Code, tv.now)
	same(t, "the earlier code", codeOf(err), InvalidSession)
}

func (a app) mediaToken() string {
	a.t.Helper()
	token, err := a.IssueMediaToken(a.call(), new(a.play("News", permitted)), a.now)
	succeed(a.t, err)
	return token.Serialized
}

func TestAUsedMediaTokenOutlastsAFullStore(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "")
	var err error
	f.keys, err = keys.Open("")
	succeed(t, err)
	tv := f.on("tv").logIn("bob")
	use := func(token string, status mediatoken.Status, reused bool) {
		t.Helper()
		if got, err := f.UseToken(token, "", f.now); err != nil || got.Status != status || got.Reused != reused {
			t.Errorf("got %s, reused %t and %v, want %s and %t", got.Status, got.Reused, err, status, reused)
		}
	}
	used := tv.mediaToken()
	use(used, mediatoken.Valid, false)
	for len(f.usedTokens) < maxStored {
		f.usedTokens[strconv.Itoa(len(f.usedTokens))] = f.now.Add(time.Minute)
	}
	_, err = f.UseToken(tv.mediaToken(), "", f.now)
	same(t, "one more", codeOf(err), InternalError)
	f.advance(time.Minute)
	use(tv.mediaToken(), mediatoken.Valid, false)
	use(used, mediatoken.Valid, true)
	f.advance(6 * time.Minute)
	use(used, mediatoken.Expired, true)
}
