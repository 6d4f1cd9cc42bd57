package restv2_test

import (
	"strings"
	"testing"
)

func TestASignOnAtOneAliasIsNoneAtAnother(t *testing.T) {
	t.Parallel()
	plain := start(t, strings.Replace(signOn, "id: Tiny,", `id: Tiny, aliases: ["*"],`, 1)).using("North")
	plain.holding(serviceToken("u")).signIn("alice")
	second := plain.sibling("Other").holding(serviceToken("u"))
	second.sees("North serviceTokenSSO North alice")
	second.using("South").ask("authorize", "News").has(403, "authenticated_profile_missing")

	tv := plain.on("apple-tv").atApple("South")
	tv.redeem(tv.appleResponse("bob")).has(201)
	tv.sees("South appleSSO Apple bob")
	tv.authorize("News", "permit")
	tv.atApple("North").seesNoLogin()
}

func TestAnAliasHasTheBoardingStatusOfItsMVPD(t *testing.T) {
	t.Parallel()
	pickerOnly := strings.NewReplacer("id: Tiny,", `id: Tiny, aliases: ["*"],`, "{platform_mapping_id: tiny-tv}", "{platform_mapping_id: tiny-tv, boarding_status: PICKER}")
	s := start(t, pickerOnly.Replace(signOn)).atApple("South").partnerSession(complete)
	same(t, "the answer", s.step()+" "+s.MVPD, "authenticate/interactive/configuration_fallback South")
}
