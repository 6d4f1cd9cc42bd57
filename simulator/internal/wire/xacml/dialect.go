package xacml

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// usualDialect renames nothing. It stands for a nil dialect.
var usualDialect = &scenarios.Dialect{}

// usualIDs has the AttributeId of each attribute that a dialect can rename.
var usualIDs = map[scenarios.RequestAttribute]string{
	scenarios.RequestSubjectToken: idToken,
	scenarios.RequestSubjectID:    idSubject,
	scenarios.RequestResource:     idResource,
	scenarios.RequestAction:       idAction,
	scenarios.RequestIPAddress:    idAddress,
}

// attributeID returns the AttributeId under which the question's MVPD takes an attribute.
func (q *Question) attributeID(attribute scenarios.RequestAttribute) string {
	return cmp.Or(cmp.Or(q.Dialect, usualDialect).AttributeIDs[attribute], usualIDs[attribute])
}

// usualID is the inverse. It refuses the usual id of an attribute that is renamed: the partner would not understand it.
func (r *requestReader) usualID(id string) string {
	if len(r.dialect.AttributeIDs) == 0 {
		return id
	}
	replacement := ""
	for attribute, own := range r.dialect.AttributeIDs {
		if own == id {
			return usualIDs[attribute]
		}
		if usualIDs[attribute] == id {
			replacement = own
		}
	}
	if replacement != "" {
		r.refuse("this MVPD takes the AttributeId " + quote(replacement) + " in place of " + quote(id))
	}
	return id
}
