package xacml

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

const maxDepartures = 20

// depart lists a breach of the schema.
func (r *requestReader) depart(offset int, what string) {
	r.request.Departures = r.list(r.request.Departures, offset, what)
}

// refuse is for what would bear on the decision, and cannot be honoured. The first reason stands, and an empty one is none.
func (r *requestReader) refuse(why string) { r.request.Problem = cmp.Or(r.request.Problem, why) }

// note lists something that the schema allows, and that has no bearing on the decision.
func (r *requestReader) note(offset int, what string) {
	r.request.Notes = r.list(r.request.Notes, offset, what)
}

// list adds a sentence with its line, unless the same one was listed for an earlier line.
func (r *requestReader) list(listed []string, offset int, what string) []string {
	if len(listed) == maxDepartures {
		return listed
	}
	for _, noted := range listed {
		if _, earlier, _ := strings.Cut(noted, ": "); earlier == what {
			return listed
		}
	}
	return append(listed, "line "+strconv.Itoa(lineAt(r.doc, offset))+": "+what)
}

// checkHeader takes an entry of the SOAP Header. This PDP understands none.
func (r *requestReader) checkHeader(e *element) error {
	mandatory, ours := false, true
	for _, a := range e.attributes {
		// Clients that build XML from strings forget the prefix.
		if a.space != nsSOAP && a.space != "" {
			continue
		}
		switch value := strings.TrimSpace(a.value); a.local {
		case "mustUnderstand":
			mandatory = value == "1" || strings.EqualFold(value, "true")
		case "actor":
			ours = value == "" || value == "http://schemas.xmlsoap.org/soap/actor/next"
		}
	}
	header := "the SOAP header " + quote(e.local) + " in " + namespacePhrase(e.space)
	if mandatory && ours {
		r.request.NotUnderstood = true
		return errors.New(header + " has mustUnderstand, and this MVPD understands no header")
	}
	r.note(e.offset, header+" is not read")
	return nil
}

// place finds the part that e plays in its parent, and notes whatever is wrong with its being there.
func (r *requestReader) place(parent *frame, e *element) (part, error) {
	s := &grammar[parent.part]
	i := s.find(e.name)
	if i < 0 {
		return partIgnored, r.unknownElement(parent, e)
	}
	c := &s.children[i]
	switch {
	case e.space == c.space:
	case e.space == nsMisspelt && c.space == nsContext:
		r.depart(e.offset, `the namespace is misspelt: "xacm" stands for "xacml" in `+nsContext)
	case e.space == nsSOAP12 && c.part == partEnvelope:
		return partIgnored, errors.New("SOAP 1.2 is not served: " + wrongNamespace(e, c.space))
	case c.occurs&vital != 0:
		return partIgnored, errors.New(wrongNamespace(e, c.space))
	default:
		// Clients that build XML from strings prefix the root and forget the rest.
		r.depart(e.offset, wrongNamespace(e, c.space))
	}
	switch again := parent.seen&(1<<i) != 0; {
	case again && c.occurs&vital != 0:
		return partIgnored, fmt.Errorf("%s has more than one %s", s.local, c.local)
	case s.choice && parent.seen != 0:
		return partIgnored, fmt.Errorf("%s has more than one request", s.local)
	case again && c.occurs&repeats == 0:
		r.depart(e.offset, s.local+" has more than one "+c.local)
	case parent.seen>>(i+1) != 0:
		r.depart(e.offset, c.local+" is out of order in "+s.local+": it must come earlier")
	}
	parent.seen |= 1 << i
	return c.part, nil
}

func (r *requestReader) unknownElement(parent *frame, e *element) error {
	switch {
	case parent.part == partDocument:
		return fmt.Errorf("the root element is %s in %s; wanted is a Request in %q, or an XACMLAuthzDecisionQuery with or without SOAP 1.1",
			quote(e.local), namespacePhrase(e.space), nsContext)
	case parent.part == partBody && parent.seen == 0:
		return fmt.Errorf("the SOAP Body holds %s in %s; wanted is an XACMLAuthzDecisionQuery in %q, or a Request",
			quote(e.local), namespacePhrase(e.space), nsQuery)
	case parent.part == partEnvelope && parent.seen>>1 != 0 && e.space != "" && e.space != nsSOAP:
		// SOAP 1.1 lets other namespaces' elements follow the Body.
		r.note(e.offset, "the element "+quote(e.local)+" after the SOAP Body is not read")
	default:
		unknown := grammar[parent.part].local + " has an unknown element " + quote(e.local)
		r.depart(e.offset, unknown)
		if parent.part >= partRequest {
			r.refuse(unknown)
		}
	}
	return nil
}

// checkComplete looks for the children that a closed element lacks.
func (r *requestReader) checkComplete(f *frame) error {
	s := &grammar[f.part]
	for i := range s.children {
		switch c := &s.children[i]; {
		case f.seen&(1<<i) != 0, s.choice && f.seen != 0:
		case c.occurs&vital != 0:
			return fmt.Errorf("%s has no %s", s.local, c.local)
		case c.occurs&required != 0:
			r.depart(f.offset, s.local+" has no "+c.local)
		}
	}
	return nil
}

func (r *requestReader) checkAttributes(p part, e *element) {
	s := &grammar[p]
	for i := range e.attributes {
		switch a := &e.attributes[i]; {
		case a.space == "" && slices.Contains(s.attributes, a.local):
		case a.space == nsXSI && a.local == "type":
			r.checkType(p, a.value, e.offset)
		case a.space == nsXSI && (a.local == "schemaLocation" || a.local == "noNamespaceSchemaLocation"):
		case namesRating(clipLabel(a.local)):
			r.refuse(s.local + " has the rating " + quote(a.value) + " as an XML attribute: send it as an Attribute of the Resource")
		case !s.open || a.name == name{nsXSI, "nil"}:
			r.depart(e.offset, s.local+" has an unknown attribute "+quote(a.local))
		case s.mixed:
			r.note(e.offset, "the XML attribute "+quote(a.local)+" of "+s.local+", with the value "+quote(a.value)+", is not read")
		}
	}
}

// checkType allows an xsi:type that names the element's own type, as no other derives from it.
func (r *requestReader) checkType(p part, written string, offset int) {
	local := grammar[p].local
	want := local + "Type"
	switch p {
	case partIssuer:
		want = "NameIDType"
	case partEnvelope, partHeader, partBody:
		want = local
	}
	if strings.TrimSpace(written[strings.IndexByte(written, ':')+1:]) != want {
		r.depart(offset, local+" has the xsi:type "+quote(written)+", and its type is "+want)
	}
}

func (r *requestReader) checkQuery(e *element) {
	const query = "XACMLAuthzDecisionQuery"
	for _, local := range [...]string{"ID", "Version", "IssueInstant"} {
		if _, found := e.lookup(local); !found {
			r.depart(e.offset, query+" has no "+local)
		}
	}
	if version, found := e.lookup("Version"); found && version != "2.0" {
		r.note(e.offset, "the query's Version is "+quote(version)+", and it is read as 2.0")
	}
	for _, typed := range [...]struct {
		local, kind string
		holds       func(string) bool
	}{
		{"ID", `an XML name, which begins with a letter or "_"`, isNCName},
		{"IssueInstant", "a time such as 2030-01-31T12:00:00Z", isDateTime},
		{"InputContextOnly", "true or false", isBoolean},
		{"ReturnContext", "true or false", isBoolean},
		{"CombinePolicies", "true or false", isBoolean},
	} {
		if value, found := e.lookup(typed.local); found && !typed.holds(strings.TrimSpace(value)) {
			r.depart(e.offset, "the query's "+typed.local+" "+quote(value)+" is not "+typed.kind)
		}
	}
}

func isNCName(text string) bool {
	for i, r := range text {
		later := unicode.IsDigit(r) || unicode.IsMark(r) || r == '-' || r == '.' || r == '·'
		if !unicode.IsLetter(r) && r != '_' && (i == 0 || !later) {
			return false
		}
	}
	return text != ""
}

func isDateTime(text string) bool {
	// XML Schema allows a time without a zone, and 24:00:00 for the end of a day.
	text = strings.Replace(text, "T24:00:00", "T00:00:00", 1)
	_, err := time.Parse(time.RFC3339, text)
	if err != nil {
		_, err = time.Parse("2006-01-02T15:04:05", text)
	}
	return err == nil
}

func isBoolean(text string) bool {
	return text == "true" || text == "false" || text == "1" || text == "0"
}
