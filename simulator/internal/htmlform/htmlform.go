// Package htmlform reads the forms of the simulator's own pages, for code that acts as a viewer's browser.
package htmlform

import (
	"bytes"
	"encoding/xml"
	"net/url"
)

// Read reads a page's first form. The simulator's pages are regular enough for encoding/xml's HTML mode.
func Read(page []byte) (action string, fields url.Values, found bool) {
	start := bytes.Index(page, []byte("<form"))
	if start < 0 {
		return "", nil, false
	}
	decoder := xml.NewDecoder(bytes.NewReader(page[start:]))
	decoder.Strict, decoder.AutoClose, decoder.Entity = false, xml.HTMLAutoClose, xml.HTMLEntity
	fields = url.Values{}
	for {
		token, err := decoder.Token()
		if err != nil {
			return "", nil, false
		}
		switch element := token.(type) {
		case xml.EndElement:
			if element.Name.Local == "form" {
				return action, fields, true
			}
		case xml.StartElement:
			attributes := map[string]string{}
			for _, attribute := range element.Attr {
				attributes[attribute.Name.Local] = attribute.Value
			}
			if element.Name.Local == "form" {
				action = attributes["action"]
			} else if element.Name.Local == "input" && attributes["name"] != "" && attributes["type"] != "submit" {
				fields.Set(attributes["name"], attributes["value"])
			}
		}
	}
}
