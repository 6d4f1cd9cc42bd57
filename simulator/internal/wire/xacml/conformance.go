package xacml

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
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
	if len(listed) == maxDepartures || slices.ContainsFunc(listed, func(earlier string) bool { return strings.HasSuffix(earlier, what) }) {
		return listed
	}
	return append(listed, "line "+strconv.Itoa(r.Line(offset))+": "+what)
}

// frame is an element whose children are being checked.
type frame struct {
	*shape
	local string
	// seen has a bit for each of the shape's children that has come.
	seen    uint8
	hasText bool
}

// children checks the current element against its shape, and calls read at each child that belongs there.
func (r *requestReader) children(s *shape, read func()) frame {
	r.checkAttributes(s)
	f, offset := frame{shape: s, local: r.Local}, r.Offset
	for kind := range r.Content() {
		switch {
		case kind == markup.Start && (s == headerShape || r.place(&f)):
			read()
		case kind == markup.Text && !markup.IsBlank(r.Data):
			f.hasText = true
			r.depart(r.Offset, f.local+" has stray text between its elements")
		}
	}
	for i := range s.children {
		switch c := &s.children[i]; {
		case f.seen&(1<<i) != 0, s.choice && f.seen != 0:
		case c.occurs&vital != 0:
			r.Fail("%s has no %s", f.local, c.local)
		case c.occurs&required != 0:
			r.depart(offset, f.local+" has no "+c.local)
		}
	}
	return f
}

// place lists whatever is wrong with the current element's being in its parent, and reports whether it is to be read.
func (r *requestReader) place(parent *frame) bool {
	i := parent.find(r.Space, r.Local)
	if i < 0 {
		r.unknownElement(parent)
		return false
	}
	c := &parent.children[i]
	switch {
	case r.Space == c.space:
	case r.Space == nsMisspelt && c.space == nsContext:
		r.depart(r.Offset, `the namespace is misspelt: "xacm" stands for "xacml" in `+nsContext)
	case r.Space == nsSOAP12 && c.local == "Envelope":
		r.Fail("SOAP 1.2 is not served: %s", wrongNamespace(r.Name, c.space))
	case c.occurs&vital != 0:
		r.Fail("%s", wrongNamespace(r.Name, c.space))
	default:
		// Clients that build XML from strings prefix the root and forget the rest.
		r.depart(r.Offset, wrongNamespace(r.Name, c.space))
	}
	switch again := parent.seen&(1<<i) != 0; {
	case again && c.occurs&vital != 0:
		r.Fail("%s has more than one %s", parent.local, c.local)
	case parent.choice && parent.seen != 0:
		r.Fail("%s has more than one request", parent.local)
	case again && c.occurs&repeats == 0:
		r.depart(r.Offset, parent.local+" has more than one "+c.local)
	case parent.seen>>(i+1) != 0:
		r.depart(r.Offset, c.local+" is out of order in "+parent.local+": it must come earlier")
	}
	parent.seen |= 1 << i
	return r.Err() == nil
}

func (r *requestReader) unknownElement(parent *frame) {
	switch {
	case parent.shape == documentShape:
		r.Fail("the root element is %s in %s; wanted is a Request in %q, or an XACMLAuthzDecisionQuery with or without SOAP 1.1",
			quote(r.Local), namespacePhrase(r.Space), nsContext)
	case parent.shape == bodyShape && parent.seen == 0:
		r.Fail("the SOAP Body holds %s in %s; wanted is an XACMLAuthzDecisionQuery in %q, or a Request", quote(r.Local), namespacePhrase(r.Space), nsQuery)
	case parent.shape == envelopeShape && parent.seen>>1 != 0 && r.Space != "" && r.Space != nsSOAP:
		// SOAP 1.1 lets other namespaces' elements follow the Body.
		r.note(r.Offset, "the element "+quote(r.Local)+" after the SOAP Body is not read")
	default:
		unknown := parent.local + " has an unknown element " + quote(r.Local)
		r.depart(r.Offset, unknown)
		if !parent.wraps {
			r.refuse(unknown)
		}
	}
}

func (r *requestReader) checkAttributes(s *shape) {
	for i := range r.Attrs {
		switch a := &r.Attrs[i]; {
		case a.Space == "xmlns", a.Space == "" && slices.Contains(s.attributes, a.Local):
		case a.Space == nsXSI && (a.Local == "schemaLocation" || a.Local == "noNamespaceSchemaLocation"):
		case a.Space == nsXSI && a.Local == "type":
			// No other type derives from the element's own.
			if own := cmp.Or(s.typeName, r.Local+"Type"); strings.TrimSpace(a.Value[strings.IndexByte(a.Value, ':')+1:]) != own {
				r.depart(r.Offset, r.Local+" has the xsi:type "+quote(a.Value)+", and its type is "+own)
			}
		case namesRating(clipLabel(a.Local)):
			r.refuse(r.Local + " has the rating " + quote(a.Value) + " as an XML attribute: send it as an Attribute of the Resource")
		case !s.open || a.Space == nsXSI && a.Local == "nil":
			r.depart(r.Offset, r.Local+" has an unknown attribute "+quote(a.Local))
		case s == valueShape:
			r.note(r.Offset, "the XML attribute "+quote(a.Local)+" of "+r.Local+", with the value "+quote(a.Value)+", is not read")
		}
	}
}

// checkHeader takes an entry of the SOAP Header. This PDP understands none.
func (r *requestReader) checkHeader() {
	mandatory, ours := false, true
	for _, a := range r.Attrs {
		switch value := strings.TrimSpace(a.Value); {
		// Clients that build XML from strings forget the prefix.
		case a.Space != nsSOAP && a.Space != "":
		case a.Local == "mustUnderstand":
			mandatory = isTrue(value)
		case a.Local == "actor":
			ours = value == "" || value == "http://schemas.xmlsoap.org/soap/actor/next"
		}
	}
	header := "the SOAP header " + quote(r.Local) + " in " + namespacePhrase(r.Space)
	if mandatory && ours {
		r.request.NotUnderstood = true
		r.Fail("%s has mustUnderstand, and this MVPD understands no header", header)
	}
	r.note(r.Offset, header+" is not read")
}

func (r *requestReader) checkQuery() {
	for _, local := range [...]string{"ID", "Version", "IssueInstant"} {
		if _, found := r.Lookup(local); !found {
			r.depart(r.Offset, queryElement+" has no "+local)
		}
	}
	if version, found := r.Lookup("Version"); found && version != "2.0" {
		r.note(r.Offset, "the query's Version is "+quote(version)+", and it is read as 2.0")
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
		if value, found := r.Lookup(typed.local); found && !typed.holds(strings.TrimSpace(value)) {
			r.depart(r.Offset, "the query's "+typed.local+" "+quote(value)+" is not "+typed.kind)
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
