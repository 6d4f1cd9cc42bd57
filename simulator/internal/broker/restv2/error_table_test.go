package restv2_test

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestEachErrorCanBeCaused(t *testing.T) {
	t.Parallel()
	lines := strings.Split(strings.TrimSpace(string(must(os.ReadFile("testdata/errors.txt"))(t))), "\n")
	inSandbox, missing := sandboxes(t), scenarios.ErrorCodes()
	for _, line := range lines[1:] {
		row := strings.Split(line, " | ")
		code, status, action, place := scenarios.ErrorCode(row[0]), must(strconv.Atoi(row[1]))(t), row[2], row[3]
		missing = slices.DeleteFunc(missing, func(c scenarios.ErrorCode) bool { return c == code })
		t.Run(row[0], func(t *testing.T) {
			p := recipe{app: inSandbox(t, ""), code: code}
			for _, step := range row[4:] {
				p.follow(step)
			}
			var got apiError
			switch {
			case place == "page":
				p.last.has(status, "<!DOCTYPE html>", string(code))
				return
			case action == "":
				p.last.has(status, `{"error":"`+string(code)+`"`)
				return
			case place == "decision":
				got = decode[struct{ Decisions []decision }](p.last.has(200)).Decisions[0].Error
			default:
				got = decode[apiError](p.last.has(status))
			}
			if got.Code != code || got.Status != status || got.Action != action {
				t.Errorf("got %+v", got)
			}
			same(t, "the journal's error", p.journal(client.Filter{Trace: got.Trace})[0].Error, code)
		})
	}
	if len(missing) > 0 {
		t.Errorf("the table lacks %v", missing)
	}
}

// recipe follows the steps of one row.
type recipe struct {
	*app
	code        scenarios.ErrorCode
	sessionCode string
	last        reply
}

func (p *recipe) follow(step string) {
	switch verb, rest, _ := strings.Cut(strings.NewReplacer("{code}", p.sessionCode, "{credentials}", p.credentials).Replace(step), " "); verb {
	case "GET", "POST", "DELETE":
		path, body, _ := strings.Cut(rest, " ")
		p.last = p.call(verb, path, body)
	case "authorize", "preauthorize":
		p.last = p.ask(verb, strings.Fields(rest)...)
	case "login":
		p.login(subscribers.ID(rest))
	case "browser":
		p.last = p.browse(p.session().URL, subscribers.ID(rest))
	case "session":
		p.sessionCode = p.session().Code
	case "register":
		p.register(rest)
	case "header":
		name, value, _ := strings.Cut(rest, ": ")
		p.header.Set(name, value)
	case "broker":
		p.patch(rest)
	case "pass":
		p.patch(`{"temp_passes": [{"id": "Pass", "ttl": "10m", "max_resources": 1}]}`)
		p.provider = "Pass"
		p.header.Set("AP-TempPass-Identity", encode(`{"user": "pat"}`))
	case "apple":
		p.patch(`{"sso": ["apple"]}`)
		header := decode[client.SSOHeader](p.call("POST", "/_sim/sso/apple/status", rest).has(200))
		p.header.Set(header.Name, header.Value)
	case "fault":
		p.fault(rest)
	case "inject":
		p.fault(`{"fail": {"kind": "error", "code": "` + string(p.code) + `"}}`)
	case "advance":
		var by scenarios.Duration
		succeed(p.t, by.UnmarshalText([]byte(rest)))
		p.advance(time.Duration(by))
	default:
		p.t.Fatalf("the step %q is unknown", step)
	}
}
