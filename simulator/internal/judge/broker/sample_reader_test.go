package broker

import (
	"bytes"
	"cmp"
	"compress/flate"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"io"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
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
		if body, validity, err = b.open(queryID, body, ""); err != nil {
			return nil, err
		}
	}
	results, err := b.parse(body)
	if err != nil {
		return nil, err
	}
	for i, resource := range resources {
		at := slices.IndexFunc(results, func(r sampleResult) bool {
			return r.ResourceID == resource || r.ResourceID == "" && len(resources) == 1 ||
				b.bug == "matches results by prefix" && strings.HasPrefix(r.ResourceID, resource)
		})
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
			seconds, _ := strconv.Atoi(o.Value)
			r.ttl = time.Duration(seconds) * time.Second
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

// open checks a SAML response. Bugs count only if their names begin with prefix.
func (b *sampleBroker) open(requestID string, document []byte, prefix bug) (checked []byte, validity time.Duration, err error) {
	skips := func(check bug) bool { return b.bug == prefix+"ignores "+check }
	root, err := samlmsg.Parse(document)
	if err != nil {
		return nil, 0, err
	}
	response := samlmsg.Find(root, samlmsg.ProtocolNamespace, "Response")
	if response == nil {
		return nil, 0, samlmsg.ErrNoResponse
	}
	signed := response
	if inner := response.SelectElement("Response"); inner != nil && b.bug == "verifies whatever the signature refers to" {
		signed = inner.Copy()
		signed.AddChild(response.SelectElement("Signature").Copy())
	}
	if err := b.verify(signed, skips); err != nil {
		return nil, 0, err
	}
	var r struct {
		InResponseTo string `xml:",attr"`
		Status       struct {
			StatusCode struct {
				Value samlmsg.StatusCode `xml:",attr"`
			}
		}
		Assertion samlmsg.Assertion
	}
	checked = samlmsg.Marshal(root)
	if err := xml.Unmarshal(samlmsg.Marshal(response), &r); err != nil {
		return nil, 0, err
	}
	conditions, now := r.Assertion.Conditions, time.Now()
	isID := func(role bug, want, got string) bool {
		return got == want || skips("the end of the "+role) && strings.HasPrefix(got, want)
	}
	var audiences []string
	for _, restriction := range conditions.Restrictions {
		audiences = append(audiences, restriction.Audiences...)
	}
	for check, holds := range map[bug]bool{
		"InResponseTo": r.InResponseTo == requestID || r.InResponseTo == "",
		"the status":   r.Status.StatusCode.Value == samlmsg.Success,
		"the issuer":   isID("issuer", cmp.Or(b.entityID, "urn:mvpdsim:CheckCable"), r.Assertion.Issuer),
		"the audience": slices.ContainsFunc(audiences, func(id string) bool { return isID("audience", sampleIssuer, id) }),
		"NotBefore":    !now.Before(conditions.NotBefore),
		"expiry":       conditions.NotOnOrAfter.IsZero() || now.Before(conditions.NotOnOrAfter),
	} {
		if !holds && !skips(check) {
			return nil, 0, errors.New("wrong " + string(check))
		}
	}
	return checked, r.Assertion.Validity(), nil
}

func (b *sampleBroker) verify(response *etree.Element, skips func(bug) bool) error {
	_, err := samlmsg.Verify(response, b.certificates)
	if assertion := samlmsg.Find(response, samlmsg.AssertionNamespace, "Assertion"); errors.Is(err, samlmsg.ErrUnsigned) && assertion != nil {
		_, err = samlmsg.Verify(assertion, b.certificates)
	}
	unsigned := errors.Is(err, samlmsg.ErrUnsigned)
	if unsigned && skips("a missing signature") || !unsigned && skips("a wrong signature") {
		return nil
	}
	return err
}

// startLogin uses the Redirect binding in the form REST, and otherwise the POST binding.
func (b *sampleBroker) startLogin(q Question) Answer {
	b.logins[q.ID] = samlmsg.NewID()
	request := `<AuthnRequest xmlns="` + samlmsg.ProtocolNamespace + `" ID="` + b.logins[q.ID] + `" Version="2.0" IssueInstant="` + time.Now().UTC().Format(time.RFC3339) +
		`" AssertionConsumerServiceURL="` + sampleIssuer + `/acs"><Issuer xmlns="` + samlmsg.AssertionNamespace + `">` + sampleIssuer + `</Issuer></AuthnRequest>`
	if b.bug == "login: sends no request" {
		request = "<Hello/>"
	}
	if b.form == inREST {
		var deflated bytes.Buffer
		w, _ := flate.NewWriter(&deflated, flate.DefaultCompression)
		_, _ = io.WriteString(w, request)
		w.Close()
		query := url.Values{"SAMLRequest": {base64.StdEncoding.EncodeToString(deflated.Bytes())}, "RelayState": {"a&b"}}
		// A broker in a container knows the MVPD by a name of its own.
		return Answer{URL: "http://mvpd.example.com/saml/sso?" + query.Encode()}
	}
	return Answer{URL: b.url + "/saml/sso", Fields: map[string]string{"SAMLRequest": base64.StdEncoding.EncodeToString([]byte(request)), "RelayState": "a&b"}}
}

func (b *sampleBroker) acceptLogin(q Question) bool {
	document, err := base64.StdEncoding.DecodeString(q.Fields["SAMLResponse"])
	if err == nil {
		_, _, err = b.open(b.logins[q.Login], document, "login: ")
	}
	return err == nil && q.Fields["RelayState"] == "a&b" && b.bug != "login: refuses all"
}
