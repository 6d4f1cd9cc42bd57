package restv2

import (
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"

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

type attributeBody struct {
	// Value is a text, a number, a list or ratings.
	Value any    `json:"value"`
	State string `json:"state"`
}

type ratingsBody struct {
	MPAA  string `json:"MPAA,omitempty"`
	VChip string `json:"VCHIP,omitempty"`
}

// attributeValues gives a profile's metadata by the API's names. An MVPD's own attribute cannot take one of those.
func attributeValues(p *broker.Profile, notAfter int64) map[string]any {
	all := map[string]any{}
	set := func(name string, value any, given bool) {
		delete(all, name)
		if given {
			all[name] = value
		}
	}
	for name, values := range p.Other {
		if len(values) == 1 {
			set(name, values[0], values[0] != "")
		} else {
			set(name, values, len(values) > 0)
		}
	}
	set("userID", p.UserID, true)
	// The real service gives the same obfuscated id at most MVPDs, and never the login name.
	set("upstreamUserID", p.UserID, p.Kind.IsLogin())
	set("householdID", p.Household, p.Household != "")
	set("hba_status", p.HBAStatus, p.HBAStatus != "")
	set("zip", p.Zip, len(p.Zip) > 0)
	set("channelID", p.Channels, len(p.Channels) > 0)
	set("maxRating", ratingsBody{strings.ToUpper(p.MaxMovieRating), strings.ToUpper(p.MaxTVRating)}, p.MaxMovieRating+p.MaxTVRating != "")
	if p.Kind == broker.Temporary {
		all["expiration_date"] = notAfter
	}
	if p.Promotion != nil {
		all["remaining_resources"], all["used_assets"] = p.Promotion.Remaining, append([]string{}, p.Promotion.Used...)
	}
	return all
}

// describeAttributes gives each value plain or encrypted, or leaves it out, as the settings have it.
func describeAttributes(c *Call, settings *broker.Settings, values map[string]any) (map[string]attributeBody, error) {
	bodies := map[string]attributeBody{}
	for name, value := range values {
		switch {
		case settings.Encrypts(name):
			encrypted, err := settings.Encrypt(name, plaintext(value))
			if err != nil {
				return nil, err
			}
			bodies[name] = attributeBody{base64.StdEncoding.EncodeToString(encrypted), "enc"}
		case settings.Sensitive(name):
			cause := name + " is left out, since it must be encrypted: give the service provider a certificate in broker.applications, or set broker.plain_zip."
			c.remark(cause)
			hint(c.Header(), cause)
		default:
			bodies[name] = attributeBody{value, "plain"}
		}
	}
	return bodies, nil
}

// plaintext is what is encrypted of a value: a text as it is, and any other as its JSON.
func plaintext(value any) []byte {
	if text, isText := value.(string); isText {
		return []byte(text)
	}
	encoded, _ := json.Marshal(value) // numbers, lists and ratings always encode
	return encoded
}
