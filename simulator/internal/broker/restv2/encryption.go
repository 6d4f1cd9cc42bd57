package restv2

import (
	"encoding/base64"
	"encoding/json"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// encryptAttributes encrypts those of a profile's attributes that the caller's application lists for its MVPD.
// A text is encrypted as it is, and any other value as its JSON.
func encryptAttributes(c *Call, id scenarios.MVPDID, attributes map[string]attributeBody) error {
	mvpd, err := c.caller.MVPDs.Find(c.caller.ServiceProvider, id)
	if err != nil {
		return err
	}
	for name, attribute := range attributes {
		if !mvpd.Settings.Encrypts(name) {
			continue
		}
		plain, _ := json.Marshal(attribute.Value) // texts, numbers and lists always encode
		if text, isText := attribute.Value.(textValue); isText {
			plain = []byte(text)
		}
		encrypted, err := mvpd.Settings.Encrypt(name, plain)
		if err != nil {
			return err
		}
		attributes[name] = attributeBody{textValue(base64.StdEncoding.EncodeToString(encrypted)), "enc"}
	}
	return nil
}
