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
)

func TestNewCredentialsLoseTheProfiles(t *testing.T) {
	t.Parallel()
	tv := newFixture(t, "").on("tv").logIn("alice")
	fresh := tv.as("second")
	fresh.sees("")
	same(t, "the cause is named", strings.Contains(fresh.play("News", ProfileMissing).Error.Cause, "other client credentials"), true)
	same(t, "its logout", fresh.logOut(), NotLoggedIn)
	fresh.logIn("bob").sees("regular bob")
	tv.sees("regular alice")
	fresh.logOut()
	tv.sees("regular alice")

	fresh.logIn("bob")
	tv.as("").logIn("carol") // as the control API does
	tv.sees("regular carol")
	fresh.sees("regular carol")
	tv.logOut()
	fresh.sees("")
}

func TestADeviceKeepsTheLoginsOfItsLatestClients(t *testing.T) {
	t.Parallel()
	tv := newFixture(t, "").on("tv")
	for i := range maxClientsOfDevice + 1 {
		tv.as(ClientID(strconv.Itoa(i))).logIn("alice")
	}
	tv.as("0").sees("")
	tv.as("1").sees("regular alice")
}

func TestTheListOfProfilesHasOnlyLogins(t *testing.T) {
	t.Parallel()
	tv := newFixture(t, "degradation: AuthNAll, temp_passes: [{id: Free, ttl: 1h}]").on("tv")
	tv.using("Free").play("News", permitted)
	tv.sees("")
	for id, kind := range map[scenarios.MVPDID]ProfileKind{"Tiny": Degraded, "Free": Temporary} {
		profiles, err := tv.Profile(tv.using(id).call())
		succeed(t, err)
		same(t, "the profile with "+string(id), profiles[0].Kind, kind)
	}
	tv.logIn("bob").sees("regular bob")
}

func (a app) holding(user byte) app {
	a.caller.SignOns = []SignOn{{Host: "Tiny", Kind: scenarios.SSOServiceToken, Key: [32]byte{user}}}
	return a
}

func (a app) sibling() app {
	a.caller.ServiceProvider, a.caller.Client = "Other", "other"
	return a
}

func TestAnAppsOwnLoginComesFirstAndIsItsOwnToEnd(t *testing.T) {
	t.Parallel()
	plain := newFixture(t, "sso: [service-token]").on("tv")
	first, second := plain.holding(1).logIn("alice"), plain.sibling().logIn("bob")
	shared := second.holding(1)
	shared.sees("regular bob")
	second.logOut()
	shared.sees("serviceTokenSSO alice")

	plain.logOut()
	first.sees("serviceTokenSSO alice")
	plain.logIn("bob")
	shared.logOut()
	first.sees("regular bob")
	shared.sees("")
}

func TestAppsThatShareALoginShareNoPermit(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "sso: [service-token]")
	first := f.on("tv").holding(1).logIn("alice")
	first.play("News", permitted)
	f.ruling.Decision = scenarios.Deny
	first.sibling().play("News", DeniedByMVPD)
}

func TestApplesLogoutNeedsNoFrameworkStatus(t *testing.T) {
	t.Parallel()
	plain := newFixture(t, "sso: [apple]").on("tv")
	tv := plain
	tv.caller.Partner = PartnerStatus{Access: scenarios.AccessGranted, MappingID: "Tiny"}
	tv.AddPartnerProfile(tv.call(), Identity{})
	tv.play("News", permitted)
	plain.play("News", ProfileMissing)
	same(t, "the logout", plain.logOut(), LogoutAtPartner)
	tv.play("News", ProfileMissing)
}

func TestOverlappingResumesKeepEachOthersParameters(t *testing.T) {
	t.Parallel()
	tv := newFixture(t, "").on("tv")
	want := Parameters{"Tiny", "app.example.com", "https://app.example.com/done"}
	for range 200 {
		s, _ := tv.StartSession(tv.call(), Parameters{})
		var all sync.WaitGroup
		for _, given := range []Parameters{{MVPD: want.MVPD}, {Domain: want.Domain}, {RedirectURL: want.RedirectURL}} {
			all.Go(func() {
				if _, _, err := tv.ResumeSession(tv.call(), s.Code, given); err != nil {
					t.Error(err)
				}
			})
		}
		all.Wait()
		if got, err := tv.FindSession("Demo", s.Code, tv.now); err != nil || got.Parameters != want {
			t.Fatalf("got %+v and %v", got.Parameters, err)
		}
	}
}

func TestAWaitForAnotherCallsRefreshEndsWithItsOwnContext(t *testing.T) {
	t.Parallel()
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
