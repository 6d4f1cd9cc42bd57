package broker

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

const twoPasses = "temp_passes: [{id: Free, ttl: 10m}, {id: Promo, ttl: 24h, max_resources: 2}]"

func (f *fixture) promoted(device DeviceID, email string) app {
	a := f.on(device).using("Promo")
	a.caller.PassIdentity = PassIdentity(`{"email":"` + email + `"}`)
	return a
}

// promotion gives the remaining and the used resources of the app's pass, or its error.
func (a app) promotion() string {
	profiles, err := a.Profile(a.call())
	if err != nil {
		return string(codeOf(err))
	}
	return fmt.Sprint(*profiles[0].Promotion)
}

func TestABasicPassRunsFromTheFirstAuthorization(t *testing.T) {
	t.Parallel()
	f := newFixture(t, twoPasses)
	tv, phone := f.on("tv").using("Free"), f.on("phone").using("Free")
	tv.decide(Preauthorize, "Anything", permitted)
	f.advance(time.Hour)
	same(t, "the lifetime", tv.play("Anything", permitted).Lifetime, Span{f.now, 10 * time.Minute})
	phone.play("Anything", permitted)
	same(t, "the logout", tv.logOut(), LogoutComplete)
	f.advance(10 * time.Minute)
	tv.play("Anything", PassOutOfTime)

	same(t, "reset by a rival", f.ResetPasses(PassReset{ServiceProvider: "Rival", Everyone: true}), 0)
	same(t, "reset of another pass", f.ResetPasses(PassReset{MVPD: "Promo", Everyone: true}), 0)
	same(t, "reset", f.ResetPasses(PassReset{Devices: []DeviceID{"tv"}}), 1)
	tv.play("Anything", permitted)
	phone.play("Anything", PassOutOfTime)
	same(t, "reset for all", f.ResetPasses(PassReset{ServiceProvider: "demo", MVPD: "FREE", Everyone: true}), 2)
	phone.play("Anything", permitted)
	same(t, "queries", f.queries, 0)
}

func TestAPromotionalPassFollowsDeviceAndIdentity(t *testing.T) {
	t.Parallel()
	f := newFixture(t, twoPasses)
	pat, kim := f.promoted("tv", "pat@example.com"), f.promoted("tablet", "kim@example.com")
	same(t, "at first", pat.promotion(), "{2 []}")
	pat.play("one", permitted)
	pat.play("<rss><channel><title>Cinema</title><item><guid>one</guid></item></channel></rss>", permitted)
	same(t, "after one title", pat.promotion(), "{1 [one]}")
	f.promoted("phone", "pat@example.com").play("two", permitted)
	f.promoted("phone", "sam@example.com").play("three", PassOutOfResources)
	pat.decide(Preauthorize, "one", permitted)
	pat.decide(Preauthorize, "three", PassOutOfResources)
	same(t, "when spent", pat.promotion(), string(PassOutOfResources))
	kim.play("three", permitted)

	for _, key := range []string{"pat@example.com", digest("pat@example.com")} {
		same(t, "reset", f.ResetPasses(PassReset{Key: key}), 1)
		same(t, "after a reset", pat.promotion(), "{2 []}")
		pat.play("three", permitted)
	}
	same(t, "another's", kim.promotion(), "{1 [three]}")
	f.advance(24 * time.Hour)
	pat.play("three", PassOutOfTime)
}

func TestAPromotionalPassNeedsItsIdentityButNotToPreauthorize(t *testing.T) {
	t.Parallel()
	tv := newFixture(t, twoPasses).on("tv").using("Promo")
	same(t, "the error stands on a decision", tv.play("News", InvalidPassIdentity).Resource.Sent, "News")
	same(t, "the profile", tv.promotion(), string(InvalidPassIdentity))
	tv.decide(Preauthorize, "News", permitted)
}

func TestLongTitlesThatBeginAlikeAreTwoResources(t *testing.T) {
	t.Parallel()
	pat, long := newFixture(t, twoPasses).promoted("tv", "pat"), strings.Repeat("x", 1000)
	pat.play(long+"1", permitted)
	pat.play(long+"2", permitted)
	pat.play(long+"3", PassOutOfResources)
	pat.play(long+"1", permitted)
}
