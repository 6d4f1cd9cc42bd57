package restv2

import (
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// Profiles gives a device's profiles.
func Profiles(c *Call) error {
	if err := admitDevice(c, ""); err != nil {
		return err
	}
	if err := c.inject(); err != nil {
		return err
	}
	return answerProfiles(c, http.StatusOK, c.core.Profiles(&c.caller))
}

// Profile gives a device's profile with one MVPD.
func Profile(c *Call) error {
	if err := admitDevice(c, c.Vars["mvpd"]); err != nil {
		return err
	}
	return showProfile(c)
}

// ProfileByCode gives the profile of the device that started a session.
func ProfileByCode(c *Call) error {
	if _, err := admitByCode(c, ""); err != nil {
		return err
	}
	return showProfile(c)
}

func showProfile(c *Call) error {
	if err := c.inject(); err != nil {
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

type attributeBody struct {
	Value attributeValue `json:"value"`
	State string         `json:"state"`
}

// brokerIssuer is the issuer of the profiles that no MVPD stands behind. Apps compare it.
const brokerIssuer = "Adobe"

func answerProfiles(c *Call, status int, profiles []broker.Profile) error {
	if len(profiles) == 0 {
		if lost := c.core.EvictedProfile(&c.caller); lost != nil {
			c.Entry.Note = lost.Cause
			hint(c.Header(), lost.Cause)
		}
	}
	all := profilesBody{map[scenarios.MVPDID]profileBody{}}
	for i := range profiles {
		p := &profiles[i]
		body := profileBody{Issuer: brokerIssuer, Type: p.Kind, Attributes: map[string]attributeBody{}}
		body.NotBefore, body.NotAfter = c.wire(p.Span)
		if p.Kind == broker.AppleSSO {
			body.Issuer = apple
		} else if p.Kind.IsLogin() {
			body.Issuer = string(p.MVPD)
		}
		for name, value := range attributes(p, body.NotAfter) {
			if value != nil {
				body.Attributes[name] = attributeBody{value, "plain"}
			}
		}
		if err := encryptAttributes(c, p.MVPD, body.Attributes); err != nil {
			return err
		}
		all.Profiles[p.MVPD] = body
	}
	c.App.Profiles = len(profiles)
	return answer(c, status, all)
}

// attributes gives a profile's metadata by the API's names. An MVPD's own attribute cannot take one of those.
func attributes(p *broker.Profile, notAfter int64) map[string]attributeValue {
	all := map[string]attributeValue{
		"userID": plainText(p.UserID), "upstreamUserID": plainText(string(p.Subscriber)),
		"householdID": plainText(p.Household), "hba_status": plainText(p.HBAStatus),
		"zip": plainList(p.Zip), "channelID": plainList(p.Channels), "maxRating": plainRatings(p.MaxMovieRating, p.MaxTVRating),
	}
	for name, values := range p.Other {
		switch _, taken := all[name]; {
		case taken:
		case len(values) == 1:
			all[name] = plainText(values[0])
		default:
			all[name] = plainList(values)
		}
	}
	if p.Kind == broker.Temporary {
		all["expiration_date"] = numberValue(notAfter)
	}
	if p.Promotion != nil {
		all["remaining_resources"], all["used_assets"] = numberValue(p.Promotion.Remaining), append(listValue{}, p.Promotion.Used...)
	}
	return all
}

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
