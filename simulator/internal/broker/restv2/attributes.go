package restv2

import (
	"encoding/base64"
	"encoding/json"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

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
