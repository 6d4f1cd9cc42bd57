package broker

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

type sampleResult struct {
	ResourceID  string `xml:"ResourceId,attr"`
	Decision    string
	Status      *struct{}
	Obligations []sampleObligation `xml:"Obligations>Obligation"`
}

type sampleObligation struct {
	ID    string `xml:"ObligationId,attr"`
	Value string `xml:"AttributeAssignment"`
}

// read gives a ruling for each resource.
func (b *sampleBroker) read(queryID string, body []byte, contentType string, resources []string) (rulings []ruling, err error) {
	if b.bug != "only UTF-8" {
		if body, err = xacml.DecodeText(body, contentType); err != nil {
			return nil, err
		}
	}
	var validity time.Duration
	if enveloped := bytes.Contains(body, []byte("Envelope")); enveloped != (b.form == inSOAP || b.form == inEnvelope) {
		return nil, errors.New("the answer is not wrapped as the request was")
	}
	if b.form.saml() {
		response, err := b.open(queryID, body, "")
		if err != nil {
			return nil, err
		}
		body, validity = response.checked, response.Assertion.Validity()
	}
	results, err := b.parse(body)
	if err != nil {
		return nil, err
	}
	for i, resource := range resources {
		_, name := readMRSS(resource)
		names := func(r sampleResult) bool {
			return r.ResourceID == name || r.ResourceID == "" && len(resources) == 1 ||
				b.bug == "matches results by prefix" && strings.HasPrefix(r.ResourceID, resource)
		}
		at := slices.IndexFunc(results, names)
		for later := at + 1; at >= 0 && later < len(results) && b.bug != "takes a resource's first result"; later++ {
			if names(results[later]) && b.bug == "takes a resource's last result" {
				at = later
			} else if names(results[later]) && b.bug != "matches results by prefix" {
				return nil, errors.New("two results for one resource")
			}
		}
		if i < len(results) && (b.bug == "matches results by position" || at < 0 && b.bug == "falls back on position") {
			at = i
		}
		switch {
		case at >= 0:
			rulings = append(rulings, b.enforce(results[at], validity))
		case b.bug == "permits what has no result":
			rulings = append(rulings, ruling{outcome: Permit})
		default:
			rulings = append(rulings, ruling{outcome: Error})
		}
	}
	return rulings, nil
}

func (b *sampleBroker) parse(body []byte) ([]sampleResult, error) {
	decoder := xml.NewDecoder(bytes.NewReader(body))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		start, ok := token.(xml.StartElement)
		if !ok || start.Name.Local != "Response" || start.Name.Space != contextNamespace && b.bug != "ignores the namespace" {
			continue
		}
		var response struct{ Result []sampleResult }
		err = decoder.DecodeElement(&response, &start)
		for i := range response.Result {
			b.misread(&response.Result[i], string(body))
		}
		return response.Result, err
	}
}

// misread has the bugs of a broker that searches the answer's text.
func (b *sampleBroker) misread(result *sampleResult, text string) {
	switch {
	case b.bug == "searches for Permit" && strings.Contains(text, ">Permit<"):
		result.Decision = "Permit"
	case b.bug == "needs an unprefixed Decision" && !strings.Contains(text, "<Decision>"):
		result.Decision = ""
	case b.bug == "needs the prefix xacml" && !strings.Contains(text, "<xacml:Obligation "):
		result.Obligations = nil
	case b.bug == "loses a TTL in CDATA" && strings.Contains(text, "<![CDATA["):
		result.Obligations = slices.DeleteFunc(result.Obligations, func(o sampleObligation) bool { return o.Value != "" })
	case b.bug == "searches for restrict-pc" && strings.Contains(text, "restrict-pc"):
		result.Obligations = append(result.Obligations, sampleObligation{ID: scenarios.ObligationRestrictPC.URN()})
	case b.bug == "needs a Status" && result.Status == nil:
		result.Decision = ""
	case b.bug == "accepts what begins with Permit" && strings.HasPrefix(result.Decision, "Permit"),
		b.bug == "takes no decision for Permit" && result.Decision == "":
		result.Decision = "Permit"
	}
}

func (b *sampleBroker) enforce(result sampleResult, validity time.Duration) ruling {
	has := func(id scenarios.ObligationID) bool {
		return slices.ContainsFunc(result.Obligations, func(o sampleObligation) bool { return o.ID == id.URN() })
	}
	switch decision := result.Decision; {
	case decision == "Permit":
		return b.fulfil(result.Obligations, validity)
	case b.bug == "permits on "+bug(decision):
		return ruling{outcome: Permit}
	case has(scenarios.ObligationUpgrade) && b.bug == "puts upgrade before restrict-pc",
		b.bug == "goes by a Deny's first obligation" && len(result.Obligations) > 0 && result.Obligations[0].ID == scenarios.ObligationUpgrade.URN():
		return ruling{outcome: Upgrade}
	case has(scenarios.ObligationRestrictPC) && b.bug != "ignores restrict-pc":
		return ruling{outcome: Parental}
	case has(scenarios.ObligationUpgrade) && b.bug != "ignores upgrade", b.bug == "offers an upgrade for any Deny":
		return ruling{outcome: Upgrade}
	case decision == "Deny", decision == "NotApplicable" && b.caches:
		return ruling{outcome: Deny}
	case decision == "Indeterminate" && (b.deniesIndeterminate || b.bug == "caches an Indeterminate as a denial"):
		return ruling{outcome: Deny, indeterminate: true}
	}
	return ruling{outcome: Error}
}

func (b *sampleBroker) fulfil(all []sampleObligation, validity time.Duration) ruling {
	r := ruling{outcome: Permit}
	for i, o := range all {
		switch {
		case o.ID == scenarios.ObligationLog.URN(), b.bug == "matches obligations by their end" && strings.HasSuffix(o.ID, ":log"):
			r.logged = b.bug != "does not log"
		case o.ID == scenarios.ObligationReauthz.URN():
			seconds, err := strconv.Atoi(o.Value)
			r.ttl = max(time.Nanosecond, time.Duration(seconds)*time.Second)
			if err != nil && b.bug == "takes an unreadable TTL for none" || o.Value == "0" && b.bug == "takes a TTL of 0 for none" ||
				seconds < 0 && b.bug == "takes a negative TTL for none" {
				r.ttl = 0
			}
		case b.bug == "ignores unknown obligations", b.bug == "checks only the first obligation" && i > 0:
		default:
			r.outcome = Deny
		}
	}
	switch b.bug {
	case "ignores re-authz":
		r.ttl = 0
	case "ignores NotOnOrAfter":
		validity = 0
	case "takes the first number for the TTL":
		for _, o := range slices.Backward(all) {
			if seconds, err := strconv.Atoi(o.Value); err == nil {
				r.ttl = time.Duration(seconds) * time.Second
			}
		}
	case "reads seconds as minutes":
		r.ttl *= 60
	}
	r.ttl = cmp.Or(r.ttl, validity)
	if b.bug == "needs a TTL" && r.ttl == 0 || b.bug == "needs log" && !r.logged || b.bug == "needs an obligation" && len(all) == 0 {
		return ruling{outcome: Error}
	}
	r.ttl = cmp.Or(r.ttl, time.Hour)
	return r
}

// readMRSS gives the channel, and the name that a result has. For a plain id both are that id.
func readMRSS(resource string) (channel, name string) {
	var document struct {
		Channel string `xml:"channel>title"`
		GUID    string `xml:"channel>item>guid"`
	}
	if !strings.HasPrefix(resource, "<rss") || xml.Unmarshal([]byte(resource), &document) != nil {
		return resource, resource
	}
	return document.Channel, cmp.Or(document.GUID, document.Channel)
}
