package restv2

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// Profiles gives a device's profiles.
func Profiles(c *Call) error {
	if err := c.inject(admitDevice(c, "")); err != nil {
		return err
	}
	return answerProfiles(c, http.StatusOK, c.core.Profiles(&c.caller))
}

// Profile gives a device's profile with one MVPD.
func Profile(c *Call) error { return showProfile(c, admitDevice(c, c.Vars["mvpd"])) }

// ProfileByCode gives the profile of the device that started a session.
func ProfileByCode(c *Call) error { return showProfile(c, admitByCode(c, "")) }

func showProfile(c *Call, refusal error) error {
	if err := c.inject(refusal); err != nil {
		return err
	}
	profiles, err := c.core.Profile(&c.caller)
	if err != nil {
		return err
	}
	return answerProfiles(c, http.StatusOK, profiles)
}

type profilesBody struct {
	Profiles map[scenarios.MVPDID]profileBody `json:"profiles"`
}

type profileBody struct {
	NotBefore  int64                    `json:"notBefore"`
	NotAfter   int64                    `json:"notAfter"`
	Issuer     string                   `json:"issuer"`
	Type       broker.ProfileKind       `json:"type"`
	Attributes map[string]attributeBody `json:"attributes"`
}

// brokerIssuer is the issuer of the profiles that no MVPD stands behind. Apps compare it.
const brokerIssuer = "Adobe"

func answerProfiles(c *Call, status int, profiles []broker.Profile) (err error) {
	all := map[scenarios.MVPDID]profileBody{}
	for i := range profiles {
		p := &profiles[i]
		body := profileBody{Issuer: brokerIssuer, Type: p.Kind}
		body.NotBefore, body.NotAfter = c.timestamps(p.Span)
		if p.Kind == broker.AppleSSO {
			body.Issuer = apple
		} else if p.Kind.IsLogin() {
			body.Issuer = string(p.MVPD.ID)
		}
		if body.Attributes, err = describeAttributes(c, p.MVPD.Settings, attributeValues(p, body.NotAfter)); err != nil {
			return err
		}
		all[p.MVPD.ID] = body
	}
	for _, p := range profiles {
		c.noteOutcome(p.MVPD, "profile:"+string(p.Kind))
	}
	if len(profiles) == 0 {
		c.noteOutcome(c.caller.MVPD, "profile:none")
	}
	c.App.Profiles = len(profiles)
	return answer(c, status, profilesBody{all})
}
