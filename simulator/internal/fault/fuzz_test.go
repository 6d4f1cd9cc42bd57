package fault

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func FuzzPlaceholdersStayText(f *testing.F) {
	f.Add("{{now+1h}}{{now-999999h999999h999999h}}{{", `"><b>&{{now}}`)
	f.Fuzz(func(t *testing.T, body, value string) {
		filled, err := fillIn(body+`<a b="{{resource}}">{{query_id}}</a>`, &Query{ID: value, Issuer: value, Resource: value}, time.Now())
		for _, markup := range []string{"<", ">", `"`} {
			if err == nil && strings.Count(filled, markup) != strings.Count(body, markup)+2 {
				t.Errorf("got %q", filled)
			}
		}
	})
}

func FuzzSpellingsKeepAResult(f *testing.F) {
	f.Add("a]]>b\r\n", "\t--> é\u0085Ж")
	f.Fuzz(func(t *testing.T, id, message string) {
		usual := xacml.AppendResponse([]byte(declaration("UTF-8")), nil, []xacml.Result{{ResourceID: id, Decision: scenarios.Deny, Status: scenarios.StatusOK, Message: message}})
		want, err := xacml.ReadResponse(usual)
		if _, unparsed := samlmsg.Parse(usual); err != nil || unparsed != nil {
			t.Fatal(err, unparsed)
		}
		for spelling, kind := range spellings {
			reply := Reply{Header: http.Header{}, Body: usual}
			kind.reply(&reply, nil)
			if got, err := xacml.ReadResponse(reply.Body); err != nil || got[0].ResourceID != want[0].ResourceID || got[0].Message != want[0].Message {
				t.Errorf("%s: got %+v, %v from %q", spelling, got, err, reply.Body)
			}
		}
	})
}
