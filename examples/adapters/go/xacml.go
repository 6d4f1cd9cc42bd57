package main

import (
	"bytes"
	"encoding/xml"
	"errors"
	"html"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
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
	// encoding/xml cannot read the declaration of a body in UTF-16, which is known by its byte order mark.
	decoder := xml.NewDecoder(transform.NewReader(bytes.NewReader(body), unicode.BOMOverride(transform.Nop)))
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

func toUTF8(charset string, input io.Reader) (io.Reader, error) {
	switch strings.ToLower(charset) {
	case "utf-16", "us-ascii":
		return input, nil
	case "iso-8859-1":
		return charmap.ISO8859_1.NewDecoder().Reader(input), nil
	}
	return nil, errors.New("unknown encoding " + charset)
}
