package check_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/check"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
)

// television is as much of an app as the rule deny needs.
type television struct {
	actor.App
	mvpd scenarios.MVPDID
}

func (tv *television) answer(ctx context.Context, q check.AppQuestion) (check.AppAnswer, error) {
	const programmer actor.Programmer = "ExampleTV"
	switch q.Op {
	case "login":
		tv.mvpd = q.MVPD
		session, err := tv.Call(ctx, programmer.StartSession(actor.SessionForm(q.MVPD, "example.com", "https://example.com")))
		return check.AppAnswer{Code: session.Code}, err
	case "status":
		reply, err := tv.Call(ctx, programmer.Profile(tv.mvpd))
		return check.AppAnswer{SignedIn: len(reply.Profiles) > 0}, err
	case "play":
		reply, err := tv.Call(ctx, programmer.Authorize(tv.mvpd, q.Resource))
		return check.AppAnswer{Playing: err == nil && reply.Decisions[0].Authorized}, nil
	}
	return check.AppAnswer{}, nil
}

func TestAnAppInGoIsJudgedThroughAFunction(t *testing.T) {
	t.Parallel()
	check.App(t, check.AppConfig{Only: []string{"deny"}}, func(brokerURL string) check.AppAdapter {
		link := actor.Link{Transport: actor.Network(nil), Header: http.Header{}}
		link.Header.Set(actor.DeviceHeader, actor.Fingerprint("tv"))
		tv := &television{App: actor.App{Link: link, Base: brokerURL, Client: &actor.Client{SoftwareStatement: "any"}}}
		return tv.answer
	})
}
