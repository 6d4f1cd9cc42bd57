package xacml

import (
	"cmp"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

// Question is a request to be written. Whatever is empty is left out.
type Question struct {
	// Token is written as it is: a static token must already be in base64.
	Token, SubjectID string
	Resources        []Asked
	// Action is VIEW when empty.
	Action string
	IP     netip.Addr
	// PublishedTypes sends the DataTypes of Adobe's samples in place of string: anyURI for a bare
	// request's resource, if it can be one, and ipAddress for the address in a SAML query.
	PublishedTypes bool
	// Dialect, unless it is nil, renames the attributes.
	Dialect *scenarios.Dialect
}

// Asked is one resource of a [Question].
type Asked struct {
	// ID is a plain id or the text of an MRSS document.
	ID string
	// Rating is sent as a flattened attribute.
	Rating string
	// Flattened, when set, is what an MRSS document said, to be sent as attributes beside the ID.
	Flattened *Resource
}

// AppendRequest appends a bare Request element, with no XML declaration and no final newline.
func AppendRequest(dst []byte, q Question) []byte { return appendRequest(dst, q, Bare) }

func appendRequest(dst []byte, q Question, form Form) []byte {
	const usualAttribute = 220
	dst = slices.Grow(dst, usualAttribute*(4+len(q.Resources)))
	dst = append(dst, `<Request xmlns="`+nsContext+"\">\n  <Subject>"...)
	dst = appendRequestAttribute(dst, q.attributeID(scenarios.RequestSubjectToken), typeBase64, q.Token)
	dst = appendRequestAttribute(dst, q.attributeID(scenarios.RequestSubjectID), typeString, q.SubjectID)
	dst = append(dst, "\n  </Subject>"...)
	if len(q.Resources) == 0 {
		dst = append(dst, "\n  <Resource/>"...)
	}
	for _, asked := range q.Resources {
		dst = append(dst, "\n  <Resource>"...)
		idType := typeString
		if q.PublishedTypes && form == Bare && isURI(asked.ID) {
			idType = typeURI
		}
		dst = appendRequestAttribute(dst, q.attributeID(scenarios.RequestResource), idType, asked.ID)
		dst = appendRequestAttribute(dst, ratingAttribute(asked.Rating), typeString, asked.Rating)
		if r := asked.Flattened; r != nil {
			dst = appendRequestAttribute(dst, contentURN+"tv-network", typeString, r.Channel)
			dst = appendRequestAttribute(dst, contentURN+"title", typeString, r.Title)
			for _, rating := range r.Ratings {
				dst = appendRequestAttribute(dst, ratingAttribute(rating), typeString, rating)
			}
		}
		dst = append(dst, "\n  </Resource>"...)
	}
	dst = append(dst, "\n  <Action>"...)
	dst = appendRequestAttribute(dst, q.attributeID(scenarios.RequestAction), typeString, cmp.Or(q.Action, "VIEW"))
	dst = append(dst, "\n  </Action>\n  <Environment>"...)
	if q.IP.IsValid() {
		dataType, address := typeString, q.IP.String()
		if q.PublishedTypes && form != Bare {
			dataType = typeAddress
			if q.IP.Is6() {
				address = "[" + address + "]"
			}
		}
		dst = appendRequestAttribute(dst, q.attributeID(scenarios.RequestIPAddress), dataType, address)
	}
	return append(dst, "\n  </Environment>\n</Request>"...)
}

func isURI(id string) bool {
	_, err := url.Parse(id)
	return err == nil && !strings.ContainsAny(id, " <>\"{}|\\^`[]")
}

func ratingAttribute(rating string) string {
	if hasAnyPrefix(rating, "TV") {
		return contentURN + "rating:vchip"
	}
	return contentURN + "rating:mpaa"
}

func appendRequestAttribute(dst []byte, id, dataType, value string) []byte {
	if value == "" {
		return dst
	}
	return markup.Append(dst, `
    <Attribute AttributeId="%" DataType="%">
      <AttributeValue>%</AttributeValue>
    </Attribute>`, id, dataType, value)
}

// AppendQuery appends an unsigned XACMLAuthzDecisionQuery, in the newest version of the profile.
// The query's ID must be an XML name; an empty one is made from the time.
func AppendQuery(dst []byte, query Query, issued time.Time, q Question) []byte {
	if query.ID == "" {
		query.ID = "_" + strconv.FormatInt(issued.UnixNano(), 16)
	}
	dst = markup.Append(dst, `<xacml-samlp:XACMLAuthzDecisionQuery xmlns:xacml-samlp="`+nsQuery+`" ID="%" Version="2.0" IssueInstant="%"`,
		query.ID, issued.UTC().Format("2006-01-02T15:04:05.000Z"))
	if query.Destination != "" {
		dst = markup.Append(dst, ` Destination="%"`, query.Destination)
	}
	if query.ReturnContext {
		dst = append(dst, ` ReturnContext="true"`...)
	}
	dst = append(dst, ">\n"...)
	if query.Issuer != "" {
		dst = markup.Append(dst, `<saml:Issuer xmlns:saml="`+nsSAML+"\">%</saml:Issuer>\n", query.Issuer)
	}
	return append(appendRequest(dst, q, SAML), "\n</xacml-samlp:XACMLAuthzDecisionQuery>"...)
}
