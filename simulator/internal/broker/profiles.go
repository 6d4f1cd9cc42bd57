package broker

import (
	"net/http"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// attributeValue is the value of a profile's attribute: a text, a number, a list or ratings. It is nil when unset.
type attributeValue interface{ isAttributeValue() }

type (
	textValue    string
	numberValue  int64
	listValue    []string
	ratingsValue struct {
		MPAA  string `json:"MPAA,omitempty"`
		VChip string `json:"VCHIP,omitempty"`
	}
)

func (textValue) isAttributeValue()    {}
func (numberValue) isAttributeValue()  {}
func (listValue) isAttributeValue()    {}
func (ratingsValue) isAttributeValue() {}

func plainText(text string) attributeValue {
	if text == "" {
		return nil
	}
	return textValue(text)
}

func plainList(values []string) attributeValue {
	if len(values) == 0 {
		return nil
	}
	return listValue(values)
}

func plainRatings(movie, tv string) attributeValue {
	if movie+tv == "" {
		return nil
	}
	return ratingsValue{strings.ToUpper(movie), strings.ToUpper(tv)}
}

type profilesBody struct {
	Profiles map[scenarios.MVPDID]*profileBody `json:"profiles"`
}

type profileBody struct {
	NotBefore  int64                    `json:"notBefore"`
	NotAfter   int64                    `json:"notAfter"`
	Issuer     string                   `json:"issuer"`
	Type       string                   `json:"type"`
	Attributes map[string]attributeBody `json:"attributes"`
}

type attributeBody struct {
	Value attributeValue `json:"value"`
	State string         `json:"state"`
}

// brokerIssuer is the issuer of the profiles that no MVPD stands behind. Apps compare it.
const brokerIssuer = "Adobe"

// degradedLifetime is that of a degraded profile, and of a degraded permit with no fallback TTL.
const degradedLifetime = 24 * time.Hour

func (c *Call) profileBody(lifetime span, issuer, kind string, values map[string]attributeValue) *profileBody {
	body := &profileBody{Issuer: issuer, Type: kind, Attributes: make(map[string]attributeBody, len(values))}
	body.NotBefore, body.NotAfter = c.wire(lifetime)
	for name, value := range values {
		body.Attributes[name] = attributeBody{value, "plain"}
	}
	return body
}

// Profiles gives a device's profiles.
func Profiles(c *Call) error {
	if err := c.admitDevice(""); err != nil {
		return err
	}
	if err := c.strike(); err != nil {
		return err
	}
	body := profilesBody{map[scenarios.MVPDID]*profileBody{}}
	for _, p := range c.integrated() {
		// An app takes any profile here for a login, so a pass shows only while it runs.
		if p.pass != nil {
			identity, _ := c.readPassIdentity(&p) // a bad header is for the calls that name the pass to refuse
			if held, started := c.broker.findPass(c.holders(&p, identity)); started && held.spent(p.pass, c.Now) == nil {
				body.Profiles[p.ID] = c.passProfile(&p, held)
			}
		} else if shown := c.loginProfile(&p); shown != nil {
			body.Profiles[p.ID] = shown
		}
	}
	return answer(c, http.StatusOK, body)
}

// Profile gives a device's profile with one MVPD.
func Profile(c *Call) error {
	if err := c.admitDevice(c.Vars["mvpd"]); err != nil {
		return err
	}
	return c.showProfile()
}

// ProfileByCode gives the profile of the device that started a session.
func ProfileByCode(c *Call) error {
	if _, err := c.admitByCode(""); err != nil {
		return err
	}
	return c.showProfile()
}

// PartnerProfile refuses, as there is no partner sign-on.
func PartnerProfile(c *Call) error {
	if err := c.admitDevice(""); err != nil {
		return err
	}
	return fail(invalidPartner, "The simulator has no partner sign-on: log in through a session.")
}

func (c *Call) showProfile() error {
	if c.provider != nil {
		c.ownProfile() // so that faults and the journal know the subscriber
	}
	if err := c.strike(); err != nil {
		return err
	}
	body := profilesBody{map[scenarios.MVPDID]*profileBody{}}
	switch p := c.provider; {
	case p == nil:
	case p.pass != nil:
		identity, err := c.readPassIdentity(p)
		if err != nil {
			return err
		}
		held, started := c.broker.findPass(c.holders(p, identity))
		if !started {
			held.start = c.Now
		}
		if spent := held.spent(p.pass, c.Now); spent != nil {
			return spent
		}
		body.Profiles[p.ID] = c.passProfile(p, held)
	default:
		if shown := c.loginProfile(p); shown != nil {
			body.Profiles[p.ID] = shown
		}
	}
	return answer(c, http.StatusOK, body)
}

// loginProfile gives the device's regular profile, or else a degraded one, or nil.
func (c *Call) loginProfile(p *provider) *profileBody {
	if own, _ := c.broker.profiles.Get(keyOf(c.serviceProvider, p, c.device.id)); own.usable(c.Now) {
		return c.profileBody(own.span, string(p.ID), "regular", own.metadata)
	}
	if p.degradation() != scenarios.AuthNAll {
		return nil
	}
	return c.profileBody(span{c.Now, degradedLifetime}, brokerIssuer, "degraded", map[string]attributeValue{"userID": c.standInUser(p)})
}

// standInUser is the userID of a viewer whom no MVPD has named.
func (c *Call) standInUser(p *provider) attributeValue {
	return textValue(digest(p.key() + "/" + c.device.id)[:40])
}
