package broker

import (
	"bytes"
	"cmp"
	"compress/flate"
	"context"
	"encoding/base64"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

const (
	sampleConsumer = sampleIssuer + "/acs"
	// These two verify whatever a signature refers to, and then read an assertion that need not be that.
	readsFirst, readsLast bug = "verifies any part and reads the first", "verifies any part and reads the last"
)

type samlResponse struct {
	InResponseTo string `xml:",attr"`
	Destination  string `xml:",attr"`
	Status       struct {
		StatusCode struct {
			Value samlmsg.StatusCode `xml:",attr"`
		}
	}
	Assertion samlmsg.Assertion `xml:"-"`

	assertion *etree.Element
	checked   []byte
}

// open checks a SAML response. Bugs count only if their names begin with prefix, which logins have.
func (b *sampleBroker) open(requestID string, document []byte, prefix bug) (r samlResponse, err error) {
	has := func(mistake bug) bool { return b.bug == prefix+mistake }
	root, err := samlmsg.Parse(document)
	if err != nil {
		return r, err
	}
	response := samlmsg.Find(root, samlmsg.ProtocolNamespace, "Response")
	if response == nil || response.SelectElement("Assertion") == nil {
		return r, samlmsg.ErrNoResponse
	}
	assertions := response.SelectElements("Assertion")
	if has(readsLast) {
		slices.Reverse(assertions)
	}
	r.assertion = assertions[0]
	if has(readsFirst) || has(readsLast) {
		err = b.verifyAnyPart(root)
	} else {
		err = b.verify(response, has)
	}
	if err = cmp.Or(err, xml.Unmarshal(samlmsg.Marshal(response), &r)); err != nil {
		return r, err
	}
	for _, decoy := range slices.Concat(r.assertion.SelectElements("Signature"), r.assertion.SelectElements("Assertion")) {
		r.assertion.RemoveChild(decoy)
	}
	r.checked = samlmsg.Marshal(r.assertion)
	if err := xml.Unmarshal(r.checked, &r.Assertion); err != nil {
		return r, err
	}
	for check, holds := range b.checks(&r, requestID, prefix != "", has) {
		if !holds && !has("ignores "+check) {
			return r, errors.New("wrong " + string(check))
		}
	}
	return r, nil
}

func (b *sampleBroker) checks(r *samlResponse, requestID string, login bool, has func(bug) bool) map[bug]bool {
	conditions, now, skew := r.Assertion.Conditions, time.Now(), time.Minute
	if has("allows no skew") || !login {
		skew = 0
	} else if has("allows half an hour of skew") {
		skew = 30 * time.Minute
	}
	isID := func(role bug, want, got string) bool {
		return got == want || has("ignores the end of the "+role) && strings.HasPrefix(got, want)
	}
	var audiences []string
	for _, restriction := range conditions.Restrictions {
		audiences = append(audiences, restriction.Audiences...)
	}
	checks := map[bug]bool{
		"InResponseTo": r.InResponseTo == requestID || r.InResponseTo == "" ||
			has("takes the answer to any pending login") && slices.Contains(slices.Collect(maps.Values(b.logins)), r.InResponseTo),
		"the status":         r.Status.StatusCode.Value == samlmsg.Success,
		"the issuer":         isID("issuer", cmp.Or(b.entityID, "urn:mvpdsim:CheckCable"), r.Assertion.Issuer),
		"a missing audience": audiences != nil,
		"the audience":       audiences == nil || slices.ContainsFunc(audiences, func(id string) bool { return isID("audience", sampleIssuer, id) }),
		"NotBefore":          !now.Add(skew).Before(conditions.NotBefore),
		"expiry":             conditions.NotOnOrAfter.IsZero() || now.Add(-skew).Before(conditions.NotOnOrAfter),
	}
	if confirmation := r.assertion.FindElement(".//SubjectConfirmationData"); login && confirmation != nil {
		end, _ := time.Parse(time.RFC3339, confirmation.SelectAttrValue("NotOnOrAfter", ""))
		checks["the confirmation's end"] = now.Add(-skew).Before(end)
		checks["the Recipient"] = confirmation.SelectAttrValue("Recipient", "") == sampleConsumer
		checks["the Destination"] = r.Destination == sampleConsumer
	}
	return checks
}

func (b *sampleBroker) verify(response *etree.Element, has func(bug) bool) error {
	if len(response.FindElements(".//Assertion")) > 1 {
		return errors.New("several assertions")
	}
	_, err := samlmsg.Verify(response, b.certificates)
	if errors.Is(err, samlmsg.ErrUnsigned) {
		_, err = samlmsg.Verify(response.SelectElement("Assertion"), b.certificates)
	}
	unsigned := errors.Is(err, samlmsg.ErrUnsigned)
	if unsigned && has("ignores a missing signature") || !unsigned && has("ignores a wrong signature") {
		return nil
	}
	return err
}

// verifyAnyPart is content if some signature holds for some element, wherever the two stand.
func (b *sampleBroker) verifyAnyPart(root *etree.Element) error {
	for _, signature := range root.FindElements("//Signature") {
		bare := signature.Copy()
		for _, child := range bare.ChildElements() {
			if !slices.Contains([]string{"SignedInfo", "SignatureValue", "KeyInfo"}, child.Tag) {
				bare.RemoveChild(child)
			}
		}
		for _, part := range append(root.FindElements("//*[@ID]"), root) {
			signed := part.Copy()
			if signed.SelectElement("Signature") == nil {
				signed.AddChild(bare.Copy())
			}
			if _, err := samlmsg.Verify(signed, b.certificates); err == nil {
				return nil
			}
		}
	}
	return errors.New("no signature holds")
}

// startLogin uses the Redirect binding in the form REST, and otherwise the POST binding.
func (b *sampleBroker) startLogin(q Question) Answer {
	b.logins[q.ID] = samlmsg.NewID()
	if b.bug == "oauth: has one state for all" {
		b.logins[q.ID] = "state"
	}
	if b.oauth {
		query := url.Values{"response_type": {"code"}, "client_id": {"sample"}, "redirect_uri": {sampleConsumer}, "state": {b.logins[q.ID]}}
		return Answer{URL: b.url + "/oauth/authorize?" + query.Encode()}
	}
	request := `<AuthnRequest xmlns="` + samlmsg.ProtocolNamespace + `" ID="` + b.logins[q.ID] + `" Version="2.0" IssueInstant="` + time.Now().UTC().Format(time.RFC3339) +
		`" AssertionConsumerServiceURL="` + sampleConsumer + `"><Issuer xmlns="` + samlmsg.AssertionNamespace + `">` + sampleIssuer + `</Issuer></AuthnRequest>`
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

func (b *sampleBroker) consume(ctx context.Context, q Question) Answer {
	if b.oauth {
		return b.exchangeCode(ctx, q)
	}
	requestID, pending := b.logins[q.Login]
	if b.bug != "login: keeps a consumed login pending" {
		delete(b.logins, q.Login)
	}
	document, _ := base64.StdEncoding.DecodeString(q.Fields["SAMLResponse"])
	response, err := b.open(requestID, document, "login: ")
	if err != nil || !pending || q.Fields["RelayState"] != "a&b" || b.bug == "login: refuses all" {
		return Answer{}
	}
	subject := response.Assertion.NameID
	switch b.bug {
	case "login: lets in the issuer":
		subject = response.Assertion.Issuer
	case "login: reads the NameID up to a comment":
		subject = regexp.MustCompile(`NameID[^>]*>([^<]*)`).FindStringSubmatch(string(document))[1]
	}
	return Answer{Accepted: true, Subject: b.letIn(subject)}
}

func (b *sampleBroker) letIn(subject string) string {
	b.firstSubject = cmp.Or(b.firstSubject, subject)
	switch b.bug {
	case "login: lowers the subject":
		return strings.ToLower(subject)
	case "login: cuts the subject at the @":
		subject, _, _ = strings.Cut(subject, "@")
	case "login: keeps the first subject", "oauth: keeps the first subject":
		return b.firstSubject
	}
	return subject
}

func (b *sampleBroker) exchangeCode(ctx context.Context, q Question) Answer {
	state := q.Fields["state"]
	pending := state == b.logins[q.Login] || b.bug == "oauth: takes any pending state" && slices.Contains(slices.Collect(maps.Values(b.logins)), state)
	if !pending && b.bug != "oauth: ignores the state" && (state != "" || b.bug != "oauth: ignores a missing state") {
		return Answer{}
	}
	var granted struct {
		Token string `json:"access_token"`
		User  string `json:"sub"`
	}
	post := func(path string, form url.Values) {
		if x, err := (actor.Link{Transport: b.transport}).Send(ctx, actor.PostForm(b.url+path, form)); err == nil {
			_ = json.Unmarshal(x.Body, &granted)
		}
	}
	post("/oauth/token", url.Values{"grant_type": {"authorization_code"}, "code": {q.Fields["code"]}, "client_id": {"sample"}, "redirect_uri": {sampleConsumer}})
	post("/oauth/userinfo", url.Values{"access_token": {granted.Token}})
	return Answer{Accepted: granted.User != "" || b.bug == "oauth: ignores a failed exchange", Subject: b.letIn(granted.User)}
}
