package broker

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// fixture is a broker with one MVPD, and a device that calls it. It owns the broker's stores, and is its PDP.
type fixture struct {
	*Broker
	caller Caller
	// ruling is the answer to every query.
	ruling  Ruling
	queries int
	evicted []limits.StoreName
}

func newFixture() *fixture {
	settings := Settings{
		Broker:  &scenarios.Broker{Cache: true, Degradation: scenarios.NoDegradation, FallbackTTL: scenarios.TTL(time.Hour)},
		Dialect: &scenarios.Dialect{}, Host: scenarios.MVPD{ID: "Tiny"}, LoginTTL: scenarios.Duration(24 * time.Hour),
	}
	f := &fixture{caller: Caller{MVPDs: Directory{settings}, ServiceProvider: "Demo", Device: Device{ID: "tv"}, Now: time.Unix(1e9, 0)}}
	f.caller.MVPD, _ = f.caller.MVPDs.Find("", "tiny")
	f.Broker, f.ruling.Decision = New(f, nil), scenarios.Permit
	return f
}

func (f *fixture) Now() time.Time { return f.caller.Now }

func (f *fixture) Evicted(store limits.StoreName) { f.evicted = append(f.evicted, store) }

func (f *fixture) Ask(*Identity, []Resource) []Ruling {
	f.queries++
	f.ruling.At = f.caller.Now
	return []Ruling{f.ruling}
}

func (f *fixture) on(device string) *Caller {
	c := f.caller
	c.Device.ID = client.DeviceID(device)
	return &c
}

// play authorizes one resource. The error is the call's or the decision's.
func (f *fixture) play(c *Caller) (Decision, *Error) {
	decisions, err := f.Decide(c, Authorize, []Resource{{Sent: "News", Resource: xacml.Resource{ID: "News"}}}, f)
	if err != nil {
		return Decision{}, ErrorOf(err)
	}
	return decisions[0], decisions[0].Error
}

func TestAPermitIsAskedForAgainWhenItsTTLEnds(t *testing.T) {
	f := newFixture()
	f.AddProfile(&f.caller, Identity{})
	f.ruling.Obligations = []scenarios.Obligation{{ID: scenarios.ObligationReauthz, Assignments: []scenarios.Assignment{{Value: "60"}}}}
	for i, wantQueries := range []int{1, 1, 2} {
		if _, err := f.play(&f.caller); err != nil || f.queries != wantQueries {
			t.Errorf("after %d s: got %v and %d queries, want a permit and %d", 30*i, err, f.queries, wantQueries)
		}
		f.caller.Now = f.caller.Now.Add(30 * time.Second)
	}
}

func TestOverlappingResumesKeepEachOthersParameters(t *testing.T) {
	f := newFixture()
	want := Parameters{"Tiny", "app.example.com", "https://app.example.com/done"}
	for range 200 {
		s, _ := f.StartSession(&f.caller, Parameters{})
		var all sync.WaitGroup
		for _, given := range []Parameters{{MVPD: want.MVPD}, {Domain: want.Domain}, {RedirectURL: want.RedirectURL}} {
			all.Go(func() {
				if _, _, err := f.ResumeSession(&f.caller, s.Code, given); err != nil {
					t.Error(err)
				}
			})
		}
		all.Wait()
		if got, err := f.FindSession("Demo", s.Code, f.caller.Now); err != nil || got.Parameters != want {
			t.Fatalf("got %+v and %v", got.Parameters, err)
		}
	}
}

func TestAWaitForAnotherCallsRefreshEndsWithItsOwnContext(t *testing.T) {
	grant, hanging, release := NewGrant(Tokens{Refresh: "r"}), make(chan struct{}), make(chan struct{})
	var first sync.WaitGroup
	first.Go(func() {
		_, _ = grant.AccessToken(t.Context(), time.Now(), func(string) (Tokens, error) {
			close(hanging)
			<-release
			return Tokens{Access: "fresh", Stale: time.Now().Add(time.Hour)}, nil
		})
	})
	<-hanging
	late, again := errors.New("late"), func(string) (Tokens, error) { return Tokens{}, errors.New("a second refresh") }
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(late)
	if _, err := grant.AccessToken(ctx, time.Now(), again); !errors.Is(err, late) {
		t.Errorf("got %v, want the context's cause", err)
	}
	close(release)
	first.Wait()
	if token, err := grant.AccessToken(t.Context(), time.Now(), again); token != "fresh" {
		t.Errorf("got %q and %v, want the first call's token", token, err)
	}
}


func TestAnErrorNamesTheEvictionThatCausedIt(t *testing.T) {
	// Each stores one thing, and returns what looks for it.
	for name, store := range map[string]func(*fixture, *Caller) func() error{
		"profile": func(f *fixture, c *Caller) func() error {
			f.AddProfile(c, Identity{})
			return func() error { _, err := f.Decide(c, Authorize, []Resource{{}}, f); return err }
		},
		"session": func(f *fixture, c *Caller) func() error {
			s, _ := f.StartSession(c, Parameters{})
			return func() error { _, err := f.FindSession("Demo", s.Code, c.Now); return err }
		},
		"login attempt": func(f *fixture, c *Caller) func() error {
			f.StartLogin(Session{Span: Span{c.Now, time.Hour}}, Challenge{State: string(c.Device.ID)})
			return func() error { _, err := f.FindAttempt(string(c.Device.ID)); return err }
		},
		"pending logout": func(f *fixture, c *Caller) func() error {
			f.AddProfile(c, Identity{})
			_, ticket := f.Logout(c, "app://done")
			return func() error { _, err := f.FindLogout(ticket); return err }
		},
	} {
		f := newFixture()
		find := store(f, &f.caller)
		for i := range maxStored {
			store(f, f.on(strconv.Itoa(i)))
		}
		if err := find(); err == nil || !strings.Contains(err.Error(), name+" was evicted") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
