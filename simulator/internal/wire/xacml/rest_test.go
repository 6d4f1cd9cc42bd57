package xacml

import (
	"encoding/base64"
	"net/netip"
	"net/url"
	"reflect"
	"strings"
	"testing"
)

func TestReadREST(t *testing.T) {
	want := Request{SubjectID: "alice", Resources: []Resource{episode}, IP: netip.MustParseAddr("2001:db8::1")}
	// The three lengths end the base64 in "+", "=" and "==".
	for padding := range 3 {
		doc := []byte(edit(episodeMRSS, "<channel>", "<channel><!--???-->"+strings.Repeat(" ", padding)))
		for _, e := range []*base64.Encoding{base64.StdEncoding, base64.RawStdEncoding, base64.URLEncoding, base64.RawURLEncoding} {
			for _, value := range []string{e.EncodeToString(doc), url.QueryEscape(e.EncodeToString(doc) + "\n")} {
				if got := withoutDocuments(ReadREST("UUID=alice&ipaddress=[2001:db8::1]&Mrss=" + value)); !reflect.DeepEqual(got, want) {
					t.Errorf("%s: got %+v", value, got)
				}
			}
		}
	}
}

func TestReadRESTOddities(t *testing.T) {
	cinema := []Resource{{ID: "Cinema"}}
	for _, c := range []struct {
		query url.Values
		want  Request
	}{
		{nil, Request{}},
		{url.Values{"mrss": {"Q2luZW1h"}}, Request{Resources: cinema}},
		{url.Values{"mrss": {episodeMRSS}}, Request{Resources: []Resource{episode}, Departures: []string{"the parameter mrss is not in base64"}}},
		{url.Values{"mrss": {"Q2luZW1h", "eA"}}, Request{Resources: cinema, Problem: `it has more than one mrss, "Q2luZW1h" and "eA"`}},
		{url.Values{"mrss": {"!"}}, Request{Resources: []Resource{{Problem: `the parameter mrss is not base64: "!"`}}}},
		{url.Values{"mrss": {"Cinema"}}, Request{Resources: []Resource{{Problem: `the parameter mrss is not the base64 of MRSS or of an id: "Cinema"`}}}},
		{url.Values{"IPAddress": {"home"}}, Request{Problem: `the IPAddress "home" is not an IP address`}},
	} {
		if got := withoutDocuments(ReadREST(c.query.Encode())); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%v: got %+v, want %+v", c.query, got, c.want)
		}
	}
}
