package main

import (
	"fmt"
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

const population, channels = 100, 40

// scenario lets most requests pass every check, which is the longest way to a decision.
func scenario() string {
	var lineup strings.Builder
	for i := range channels {
		fmt.Fprintf(&lineup, "  ch-%d: {network: net-%d, rating: TV-PG}\n", i, i%10)
	}
	return fmt.Sprintf(`version: 1
mvpd: {id: Bench}
channels:
%spackages:
  basic: {channels: [net-0, net-1, net-2, net-3, net-4, net-5, net-6, net-7]}
  premium: {includes: basic, channels: [net-8, net-9]}
rules:
  - {when: {resource: ch-0, zip: '00*'}, then: {decision: Deny}}
  - {when: {subscriber: sub-1, package: basic}, then: {decision: Deny}}
generate: {count: %d, packages: {basic: 50, premium: 50}, max_tv_rating: {none: 80, TV-14: 20}}
`, &lineup, population)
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

// requests has one for each subscriber, spread over the channels.
func requests() (all []string) {
	for i := range population {
		all = append(all, request(subscribers.ID(fmt.Sprint("sub-", i+1)), fmt.Sprint("ch-", i*7%channels)))
	}
	return all
}

func inSOAP(request string) string {
	return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>` +
		`<XACMLAuthzDecisionQuery xmlns="urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:protocol" ID="_1" Version="2.0" IssueInstant="2030-01-01T00:00:00Z">` +
		`<Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">https://broker.example.com</Issuer>` + request +
		`</XACMLAuthzDecisionQuery></s:Body></s:Envelope>`
}
