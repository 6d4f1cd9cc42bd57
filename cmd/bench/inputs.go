package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

const (
	million       = 1_000_000
	largeChannels = 5000
	largeRules    = 100
)

// shape is the size of a scenario whose subscribers are sub-1, sub-2, … and whose channels are ch-0, ch-1, …
type shape struct {
	subscribers, channels, rules int
}

var small = shape{subscribers: 100, channels: 40, rules: 2}

func (b *bench) large() shape { return shape{million / b.shrink, largeChannels, largeRules} }

// origin is where a scenario's subscribers come from.
type origin string

const (
	generated origin = "generated"
	fromCSV   origin = "CSV"
	inline    origin = "inline"
)

// writeScenario saves a scenario in which most requests pass every check, which is the longest way to a decision.
func (b *bench) writeScenario(name string, s shape, from origin, sections string) (path string, err error) {
	var text, csv strings.Builder
	text.WriteString("version: 1\nmvpd: {id: Bench}\nchannels:\n")
	const networks = 10
	for i := range s.channels {
		fmt.Fprintf(&text, "  ch-%d: {network: net-%d, rating: TV-PG}\n", i, i%networks)
	}
	text.WriteString("packages:\n  basic: {channels: [net-0, net-1, net-2, net-3, net-4, net-5, net-6, net-7]}\n")
	text.WriteString("  premium: {includes: basic, channels: [net-8, net-9]}\nrules:\n")
	for i := range s.rules {
		when := [...]string{
			fmt.Sprintf("resource: ch-%d, zip: '0%d*'", i, i), fmt.Sprintf("subscriber: sub-%d, package: basic", i),
			fmt.Sprintf("zip: '9%d1*'", i), fmt.Sprintf("package: premium, ip: 203.0.113.%d", i),
		}[i%4]
		fmt.Fprintf(&text, "  - {when: {%s}, then: {decision: Deny}}\n", when)
	}
	switch from {
	case generated:
		fmt.Fprintf(&text, "generate: {count: %d, packages: {basic: 50, premium: 50}, max_tv_rating: {none: 80, TV-14: 20}}\n", s.subscribers)
	case fromCSV:
		text.WriteString("subscriber_files: " + name + ".csv\n")
		csv.WriteString("id,name,packages,zip,max_tv_rating\n")
	case inline:
		text.WriteString("subscribers:\n")
	}
	for i := 1; i <= s.subscribers && from != generated; i++ {
		tier, limit := [...]string{"basic", "premium"}[i%2], [...]string{"TV-14", "", "", "", ""}[i%5]
		if from == fromCSV {
			fmt.Fprintf(&csv, "sub-%d,Viewer Number %d,%s,%05d,%s\n", i, i, tier, i*7919%100_000, limit)
		} else {
			fmt.Fprintf(&text, "  - {id: sub-%d, name: Viewer Number %d, packages: [%s], zip: '%05d'}\n", i, i, tier, i*7919%100_000)
		}
	}
	path = b.path(name + ".yaml")
	return path, errors.Join(os.WriteFile(path, []byte(text.String()+sections), 0o600), os.WriteFile(b.path(name+".csv"), []byte(csv.String()), 0o600))
}

// request is about 1 KB.
func request(id subscribers.ID, resource string) string {
	attribute := func(name, dataType, value string) string {
		return "\n    <Attribute AttributeId=\"urn:oasis:names:tc:xacml:1.0:" + name + "\" DataType=\"http://www.w3.org/2001/XMLSchema#" + dataType +
			"\">\n      <AttributeValue>" + value + "</AttributeValue>\n    </Attribute>\n  "
	}
	return `<Request xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os">` +
		"\n  <Subject>" + attribute("subject:subject-token", "base64Binary", id.Token()) + "</Subject>" +
		"\n  <Resource>" + attribute("resource:resource-id", "string", resource) + "</Resource>" +
		"\n  <Action>" + attribute("action:action-id", "string", "VIEW") + "</Action>" +
		"\n  <Environment>" + attribute("subject:authn-locality:ip-address", "string", "192.0.2.4") + "</Environment>\n</Request>"
}

// requests spreads over the whole population and catalog: all of a small one, and 5,000 of a large one.
func (s shape) requests() []string {
	all := make([]string, min(s.subscribers, 5000))
	for i := range all {
		all[i] = request(subscribers.ID(fmt.Sprint("sub-", 1+i*(s.subscribers/len(all))+i%(s.subscribers/len(all)))), fmt.Sprint("ch-", i*7%s.channels))
	}
	return all
}

func inSOAP(request string) string {
	return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>` +
		`<XACMLAuthzDecisionQuery xmlns="urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:protocol" ID="_1" Version="2.0" IssueInstant="2030-01-01T00:00:00Z">` +
		`<Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">https://broker.example.com</Issuer>` + request +
		`</XACMLAuthzDecisionQuery></s:Body></s:Envelope>`
}

// writeInputs saves the small scenario, and a Permit of it for the canned server to reply with.
func (b *bench) writeInputs() error {
	path, err := b.writeScenario("small", small, generated, "")
	if err != nil {
		return err
	}
	s, err := b.serve(path)
	if err != nil {
		return err
	}
	defer s.stop()
	reply, err := s.post(request("sub-2", "ch-2"))
	if err != nil {
		return err
	}
	return os.WriteFile(b.path("reply.xml"), reply, 0o600)
}
