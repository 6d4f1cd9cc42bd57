package app

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

func answering(answer func(ctx context.Context, url string, q Question) (Answer, error)) Source {
	return Source{Connect: func(url string) func(context.Context, Question) (Answer, error) {
		return func(ctx context.Context, q Question) (Answer, error) { return answer(ctx, url, q) }
	}}
}

func TestAnAdapterThatCannotBeJudgedIsToldWhy(t *testing.T) {
	t.Parallel()
	for want, answer := range map[string]func(ctx context.Context, url string, q Question) (Answer, error){
		"has never called the broker": func(context.Context, string, Question) (Answer, error) {
			return Answer{SignedIn: true, Playing: true}, nil
		},
		"does not support launch": func(context.Context, string, Question) (Answer, error) { return Answer{Unsupported: true}, nil },
		`"paywall" as "shown"`:    func(context.Context, string, Question) (Answer, error) { return Answer{Shown: "paywall"}, nil },
		"the adapter panicked":    func(context.Context, string, Question) (Answer, error) { panic("no such button") },
		"has not answered question 2, login": func(ctx context.Context, _ string, q Question) (Answer, error) {
			if q.Op == Login {
				<-ctx.Done()
			}
			return Answer{}, nil
		},
		`code "WRONG12" does not work`: func(ctx context.Context, url string, _ Question) (Answer, error) {
			return Answer{Code: "WRONG12"}, callBroker(ctx, url)
		},
		"is no page of the broker's": func(ctx context.Context, url string, _ Question) (Answer, error) {
			return Answer{URL: "https://example.com/login"}, callBroker(ctx, url)
		},
		// An app that never plays must not pass by refusing everything.
		"does not play on a permit": func(ctx context.Context, url string, _ Question) (Answer, error) {
			return Answer{SignedIn: true}, callBroker(ctx, url)
		},
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			config := Config{Only: []string{"deny"}, KeysDir: keytest.Dir(t)}
			if strings.Contains(want, "has not answered") {
				config.Timeout = 100 * time.Millisecond
			}
			result, _ := Run(t.Context(), config, answering(answer))
			if got := result.Stopped + result.Summary(); result.Passed() || !strings.Contains(got, want) {
				t.Errorf("got %q", got)
			}
		})
	}
}

func callBroker(ctx context.Context, url string) error {
	register := actor.Register("any")
	register.URL = url + register.URL
	_, err := actor.Link{Transport: actor.Network(nil)}.Send(ctx, register)
	return err
}

func TestALaunchAlwaysSaysWhetherItIsFresh(t *testing.T) {
	t.Parallel()
	got := adapter.Line(Question{ID: 1, Op: Launch}) + adapter.Line(Question{ID: 2, Op: Status})
	if want := `{"id":1,"op":"launch","fresh":false}` + "\n" + `{"id":2,"op":"status"}` + "\n"; got != want {
		t.Errorf("got %s", got)
	}
}

func TestSettingsThatCannotBeUsedAreRefused(t *testing.T) {
	t.Parallel()
	for _, config := range []Config{
		{Resources: []string{"a"}}, {Resources: []string{"a", "b", "a"}}, {Resources: []string{"a", " "}}, {MVPD: "a\n}]"}, {Timeout: -1},
	} {
		if result, err := Run(t.Context(), config, Source{}); result != nil || !errors.Is(err, ErrConfig) {
			t.Errorf("%+v: got %v", config, err)
		}
	}
}

func TestEveryCaseHasARuleAndEveryRuleACase(t *testing.T) {
	t.Parallel()
	cases := map[report.RuleID]int{}
	for _, c := range append(rows(), invariants...) {
		cases[c.rule()]++
	}
	for _, audited := range AuditRules() {
		delete(cases, audited.ID)
	}
	for _, rule := range Rules() {
		if cases[rule.ID] == 0 && !slices.Contains(AuditRules(), rule) {
			t.Errorf("%s has no case", rule.ID)
		}
		delete(cases, rule.ID)
	}
	if len(cases) > 0 {
		t.Errorf("these are no rules: %v", cases)
	}
}

func TestWhichRetriesAreTooMany(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		status int
		pauses []int
		want   bool
	}{
		{200, []int{0, 0, 0}, false},
		{200, []int{100, 200, 400, 800, 800, 800}, false},
		{429, []int{1000, 1000, 1000, 1200}, false},
		{200, []int{1, 9, 2, 30}, true},
		{200, []int{2000, 2100, 2000, 2300}, true},
		{429, []int{1000, 1000, 1000, 1000, 1000, 1000, 1000, 1000}, true},
	} {
		// The first try takes long, which is no pause.
		calls := []client.Entry{{Status: c.status, DurationMS: 6000}}
		at := calls[0].Time.Add(6 * time.Second)
		for _, pause := range c.pauses {
			at = at.Add(time.Duration(pause) * time.Millisecond)
			calls = append(calls, client.Entry{Time: at})
		}
		if got := tooManyTries(calls, mostTries); got != c.want {
			t.Errorf("pauses of %d ms after a %d: got %t", c.pauses, c.status, got)
		}
	}
}

func TestWhatIsNotMeantForAViewer(t *testing.T) {
	t.Parallel()
	calls := []client.Entry{{Error: "network_received_error", Trace: "4bf92f35"}}
	for text, want := range map[string]string{
		`"news_now_hd": not in your package.`: "",
		`Failed: {"status":403}`:              "JSON",
		"Error NETWORK_RECEIVED_ERROR":        "an error code",
		"Try again (4bf92f35)":                "a trace id",
	} {
		if got := technicalPart(press{Answer: Answer{Text: text}, calls: calls}); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
