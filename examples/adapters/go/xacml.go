package main

import (
	"bytes"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"html"
	"io"
	"slices"
	"strings"
	"unicode/utf16"
)

func writeRequest(token, resource, ip string) string {
	attribute := func(id, dataType, value string) string {
		return `<Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:` + id + `" DataType="http://www.w3.org/2001/XMLSchema#` + dataType + `">` +
			`<AttributeValue>` + html.EscapeString(value) + `</AttributeValue></Attribute>`
	}
	return `<Request xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os">` +
		`<Subject>` + attribute("subject:subject-token", "base64Binary", token) + `</Subject>` +
		`<Resource>` + attribute("resource:resource-id", "string", resource) + `</Resource>` +
		`<Action>` + attribute("action:action-id", "string", "VIEW") + `</Action>` +
		`<Environment>` + attribute("subject:authn-locality:ip-address", "string", ip) + `</Environment>` +
		`</Request>`
}

type xacmlResult struct {
	ResourceID  string `xml:"ResourceId,attr"`
	Decision    string
	Obligations []obligation `xml:"Obligations>Obligation"`
}

type obligation struct {
	ID       string `xml:"ObligationId,attr"`
	Argument string `xml:"AttributeAssignment"`
}

func (r xacmlResult) obliges(id string) bool {
	return slices.ContainsFunc(r.Obligations, func(o obligation) bool { return o.ID == id })
}

func readResult(body []byte, resource string) (xacmlResult, error) {
	var response struct {
		XMLName xml.Name      `xml:"urn:oasis:names:tc:xacml:2.0:context:schema:os Response"`
		Results []xacmlResult `xml:"Result"`
	}
	decoder := xml.NewDecoder(bytes.NewReader(fromUTF16(body)))
	decoder.CharsetReader = toUTF8
	if err := decoder.Decode(&response); err != nil {
		return xacmlResult{}, err
	}
	own := slices.DeleteFunc(response.Results, func(r xacmlResult) bool { return r.ResourceID != "" && r.ResourceID != resource })
	if len(own) != 1 {
		return xacmlResult{}, errors.New("the answer must have one result for the resource")
	}
	return own[0], nil
}

// fromUTF16 converts a body that has the byte order mark of UTF-16, whose declaration encoding/xml cannot read.
func fromUTF16(body []byte) []byte {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(body) >= 2 && order.Uint16(body) == 0xFEFF {
			var units []uint16
			for i := 2; i+1 < len(body); i += 2 {
				units = append(units, order.Uint16(body[i:]))
			}
			return []byte(string(utf16.Decode(units)))
		}
	}
	return body
}

func toUTF8(charset string, input io.Reader) (io.Reader, error) {
	switch strings.ToLower(charset) {
	case "utf-16", "us-ascii":
		return input, nil
	case "iso-8859-1":
		raw, err := io.ReadAll(input)
		var text strings.Builder
		for _, b := range raw {
			text.WriteRune(rune(b))
		}
		return strings.NewReader(text.String()), err
	}
	return nil, errors.New("unknown encoding " + charset)
}
