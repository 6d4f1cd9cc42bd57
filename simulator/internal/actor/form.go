package actor

import (
	"bytes"
	"net/url"

	"golang.org/x/net/html"
)

// Form is an HTML form, with the values of its inputs.
type Form struct {
	Action string
	Fields url.Values
}

// AsksForPassword reports whether this is a login form. A nil form is none.
func (f *Form) AsksForPassword() bool { return f != nil && f.Fields.Has("password") }

// readForm returns a page's first form, or nil if it has no whole one.
func readForm(page []byte) *Form {
	var form *Form
	for tokens := html.NewTokenizer(bytes.NewReader(page)); tokens.Next() != html.ErrorToken; {
		tag, attributes := tokens.Token(), map[string]string{}
		for _, attribute := range tag.Attr {
			attributes[attribute.Key] = attribute.Val
		}
		switch {
		case tag.Type == html.EndTagToken && tag.Data == "form":
			return form
		case tag.Type == html.StartTagToken && tag.Data == "form":
			form = &Form{Action: attributes["action"], Fields: url.Values{}}
		case form != nil && tag.Data == "input" && attributes["name"] != "" && attributes["type"] != "submit":
			form.Fields.Set(attributes["name"], attributes["value"])
		}
	}
	return nil
}
