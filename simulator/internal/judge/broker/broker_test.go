package broker

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

type Adapter = func(context.Context, Question) (Answer, error)

// subtests runs tests at once, however few the processors, since they spend their time waiting.
type subtests struct {
	t       *testing.T
	running sync.WaitGroup
}

func together(t *testing.T) *subtests { return &subtests{t: t} }

func (s *subtests) run(name string, test func(*testing.T)) {
	s.running.Go(func() { s.t.Run(name, test) })
}

func (s *subtests) wait() { s.running.Wait() }

func tryRun(t testing.TB, config Config, trials []trial, connect func(string) Adapter) (*report.Report, error) {
	if config.KeysDir == "" {
		config.KeysDir = keytest.Dir(t)
	}
	return runTrials(t.Context(), config, trials, Source{Connect: connect})
}

func mustRun(t testing.TB, config Config, trials []trial, connect func(string) Adapter) *report.Report {
	t.Helper()
	result, err := tryRun(t, config, trials, connect)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func caseOf(t *testing.T, result *report.Report, id report.CaseID) report.Case {
	t.Helper()
	i := slices.IndexFunc(result.Cases, func(c report.Case) bool { return c.ID == id })
	if i < 0 {
		t.Fatalf("the report has no case %s", id)
	}
	return result.Cases[i]
}

// wantNoAlarm also refuses a skip for any reason but these, so that a pass is not an empty one.
func wantNoAlarm(t testing.TB, result *report.Report, skips ...string) {
	t.Helper()
	skips = append(slices.Clip(skips), tooSlow, "does not log in by")
	for _, c := range result.Cases {
		noTrial := c.ID == report.CaseID(c.Rule)
		expected := slices.ContainsFunc(skips, func(why string) bool { return strings.Contains(c.Detail, why) })
		if c.Status == report.Failed || c.Status == report.Skipped && !expected && !noTrial {
			t.Errorf("%s %s: %s", c.ID, c.Status, result.Explain(c))
		}
	}
	if !result.Passed() {
		t.Error(result.Summary())
	}
}

const (
	notSAML    = "does not ask in SAML"
	notBatched = "one resource a query"
)

// correctBroker is a broker with no bug, and the reasons for which its cases may be skipped.
type correctBroker struct {
	broker sampleBroker
	skips  []string
}

const shortTimeout = 500 * time.Millisecond

// byTimeout parts the trials between runs that go side by side. Only those that wait out the broker's timeout get
// a short one, so that a busy machine cannot cut any other answer off.
func byTimeout() map[time.Duration][]trial {
	const forFaults, forTheStretch, forTheRest = time.Minute, 2 * time.Minute, 3 * time.Minute
	runs := map[time.Duration][]trial{}
	for _, t := range allTrials() {
		timeouts := []time.Duration{forTheRest}
		switch {
		case t.phase == opening:
			timeouts = []time.Duration{shortTimeout, forFaults, forTheStretch, forTheRest}
		case t.name == "overlapping":
			timeouts = []time.Duration{shortTimeout, forTheStretch}
		case t.name == "hang" || t.name == "drip" || t.name == "late-answer":
			timeouts = []time.Duration{shortTimeout}
		case t.phase == stretch:
			timeouts = []time.Duration{forTheStretch}
		case t.phase == breaking:
			timeouts = []time.Duration{forFaults}
		}
		for _, timeout := range timeouts {
			runs[timeout] = append(runs[timeout], t)
		}
	}
	return runs
}

// checkCorrectBrokers plays the runs with the short timeout before the test turns parallel. The parallel tests start
// so many runs at once that a sound answer can take seconds, and the broker then rightly gives up on it.
func checkCorrectBrokers(t *testing.T, brokers map[string]correctBroker) {
	runs := byTimeout()
	checkRuns(t, brokers, map[time.Duration][]trial{shortTimeout: runs[shortTimeout]})
	delete(runs, shortTimeout)
	t.Parallel()
	checkRuns(t, brokers, runs)
}

func checkRuns(t *testing.T, brokers map[string]correctBroker, runs map[time.Duration][]trial) {
	tests := together(t)
	for name, c := range brokers {
		for timeout, trials := range runs {
			tests.run(name+"/"+timeout.String(), func(t *testing.T) {
				broker := c.broker
				broker.timeout = timeout
				wantNoAlarm(t, mustRun(t, Config{Timeout: timeout, Logins: true, Concurrent: true, Explore: 300 * time.Millisecond, FailOnShould: true}, trials, broker.connect), c.skips...)
			})
		}
	}
	tests.wait()
}

func TestCorrectBrokerRaisesNoAlarm(t *testing.T) {
	checkCorrectBrokers(t, map[string]correctBroker{
		"SOAP with a cache": {sampleBroker{form: inSOAP, batches: true, caches: true, merges: true}, nil},
	})
}

func BenchmarkWholeRun(b *testing.B) {
	broker := sampleBroker{form: inSOAP, batches: true, caches: true, retries: 2, timeout: 400 * time.Millisecond}
	for b.Loop() {
		wantNoAlarm(b, mustRun(b, Config{Timeout: broker.timeout, KeysDir: b.TempDir(), Logins: true, Concurrent: true, FailOnShould: true}, allTrials(), broker.connect))
	}
}

func TestAdapterThatAnswersInTurnIsToldHowToOverlap(t *testing.T) {
	t.Parallel()
	var turn sync.Mutex
	inTurn := wrapped(func(ctx context.Context, q Question, broker Adapter) (Answer, error) {
		turn.Lock()
		defer turn.Unlock()
		return broker(ctx, q)
	})
	for how, concurrent := range map[string]bool{"take up each question as it comes": true, "set Concurrent": false} {
		result := mustRun(t, Config{Concurrent: concurrent, Timeout: time.Second}, trialsOf("concurrency/random"), inTurn)
		if got := caseOf(t, result, "concurrency/random"); got.Status != report.Skipped || !strings.Contains(got.Detail, how) || !result.Passed() {
			t.Errorf("got %+v and %s", got, result.Summary())
		}
	}
}

func TestWrongCacheKeyIsNotBlamedOnConcurrency(t *testing.T) {
	t.Parallel()
	result := mustRun(t, Config{Concurrent: true}, trialsOf("concurrency/overlapping"), withBug("key without subscriber", inBare, time.Minute).connect)
	if got := caseOf(t, result, "concurrency/overlapping"); got.Status != report.Skipped || !strings.Contains(got.Detail, "cache-key") {
		t.Errorf("got %+v", got)
	}
}

func TestAdapterThatGivesUpShowsNothingOfConcurrency(t *testing.T) {
	t.Parallel()
	// Two questions open the run, and the next two are asked in turn.
	const firstInTurn, firstTogether = 3, 5
	for _, c := range []struct {
		from int
		err  error
		want string
	}{{firstInTurn, nil, "declined"}, {firstInTurn, errors.New("broken"), "The run stopped"}, {firstTogether, nil, "declined"}} {
		givesUp := wrapped(func(ctx context.Context, q Question, broker Adapter) (Answer, error) {
			if q.ID >= c.from {
				return Answer{Unsupported: true}, c.err
			}
			return broker(ctx, q)
		})
		result, err := tryRun(t, Config{Concurrent: true, Recovery: time.Millisecond}, trialsOf("concurrency/overlapping"), givesUp)
		if (err == nil) != (c.err == nil) {
			t.Fatalf("%+v: got %v", c, err)
		}
		sawOverlap := slices.ContainsFunc(result.Facts, func(f report.Fact) bool { return f.Name == "Seed" })
		if got := caseOf(t, result, "concurrency/overlapping"); got.Status != report.Skipped || !strings.Contains(got.Detail, c.want) || sawOverlap {
			t.Errorf("%+v: got %+v, and the facts %v", c, got, result.Facts)
		}
	}
}

func TestBreachShowsTheSeedAndTheMessagesInvolved(t *testing.T) {
	t.Parallel()
	result := mustRun(t, Config{Concurrent: true, Seed: 42}, trialsOf("concurrency/overlapping"), withBug("merges by resource", inBare, time.Minute).connect)
	got := caseOf(t, result, "concurrency/overlapping")
	if told := result.Explain(got); len(got.Messages) != 4 || !strings.Contains(told, "--seed 42") || !strings.Contains(told, "The MVPD's answer for case-") {
		t.Error(told)
	}
}

func TestPauseDuringAStallIsNotTheBrokers(t *testing.T) {
	now := time.Now()
	for _, c := range []struct {
		pause, stall time.Duration
		want         report.Status
	}{{time.Second, 0, report.Passed}, {time.Second, time.Second, report.Skipped}, {0, time.Second, report.Failed}} {
		p := &play{run: &run{}, failure: &scenarios.Failure{RetryAfter: scenarios.Duration(time.Second)}}
		e := &evidence{play: p, call: &call{}, stall: c.stall}
		e.requests = []client.Entry{{Time: now}, {Time: now.Add(c.pause)}}
		if got := judge.Try(func() { waitsForRetryAfter(e) }).Status; got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestEndlessRetriesOfARefusedConnectionDoNotStopTheRun(t *testing.T) {
	t.Parallel()
	broker := withBug("retries without end", inBare, time.Minute)
	result := mustRun(t, Config{Timeout: 50 * time.Millisecond}, trialsOf("fail-closed/refused"), broker.connect)
	if got := caseOf(t, result, "fail-closed/refused"); got.Status != report.Skipped || !strings.Contains(got.Detail, "went on asking") {
		t.Errorf("got %+v", got)
	}
}

func TestEachCaseHasARuleAndItsOwnID(t *testing.T) {
	seen := map[report.CaseID]bool{goodQuestionsCase: true}
	for _, trial := range allTrials() {
		for _, rule := range trial.rules() {
			if seen[trial.caseID(rule)] {
				t.Errorf("two cases are called %s", trial.caseID(rule))
			}
			seen[trial.caseID(rule)] = true
			if !slices.ContainsFunc(Rules(), func(r report.Rule) bool { return r.ID == rule }) {
				t.Errorf("%s has no rule", trial.caseID(rule))
			}
		}
	}
}

func TestFormIsSeenFromTheTraffic(t *testing.T) {
	t.Parallel()
	config, trials := Config{}, trialsOf("signature/tampered", "xml/attribute-order")
	for form, name := range map[sampleForm]string{
		inBare: "bare XACML", inEnvelope: "XACML in SOAP, without SAML", inSAML: "XACML in SAML, without SOAP", inSOAP: "XACML in SAML and SOAP", inREST: "REST",
	} {
		result := mustRun(t, config, trials, withBug("", form, time.Minute).connect)
		wantNoAlarm(t, result, notSAML)
		judged := caseOf(t, result, "signature/tampered").Status == report.Passed
		if got := result.Facts[0].Value; !strings.HasPrefix(got, name) || judged != form.saml() {
			t.Errorf("%s: the form is called %q, and its signature is judged: %v", form, got, judged)
		}
	}
}

func TestMVPDTakesTheDialectAndEntityID(t *testing.T) {
	t.Parallel()
	like, err := scenarios.Loader{}.Read("like", strings.NewReader(
		"{version: 1, mvpd: {id: Old}, dialect: {statement: element, sign: assertion, signature_algorithm: rsa-sha1, strict: true}, subscribers: [{id: a}], faults: [{fail: reset}]}"))
	if err != nil {
		t.Fatal(err)
	}
	broker := sampleBroker{form: inSOAP, caches: true, timeout: time.Minute, entityID: "https://mvpd.example.com"}
	config := Config{Timeout: time.Minute, Like: like, EntityID: broker.entityID}
	trials := trialsOf("xml/attribute-order", "xml/prefixes-permit", "signature/tampered", "assertion/wrong-in-response-to")
	result := mustRun(t, config, trials, broker.connect)
	wantNoAlarm(t, result)
	if got := strings.Join(result.NotChecked, " "); !strings.Contains(got, "did not use the scenario's faults, subscribers.") {
		t.Errorf("not checked: %s", got)
	}

	broker.bug = "ignores a wrong signature"
	got := caseOf(t, mustRun(t, config, trials, broker.connect), "signature/tampered")
	if got.Status != report.Failed || !strings.Contains(got.Messages[2].Text, "#rsa-sha1") {
		t.Errorf("got %+v, want a failure that shows an answer in the dialect", got)
	}
}

func TestMVPDTakesAPartnersIDsAndPath(t *testing.T) {
	t.Parallel()
	like, err := scenarios.Loader{}.Read("like", strings.NewReader(`{version: 1, mvpd: {id: Partner}, dialect: {path: /tve/ask,
		attribute_ids: {action: "urn:example:verb"}, obligation_ids: {log: "urn:example:note", restrict-pc: "urn:example:pin"}}}`))
	if err != nil {
		t.Fatal(err)
	}
	log, restrict := scenarios.ObligationLog.URN(), scenarios.ObligationRestrictPC.URN()
	broker := sampleBroker{
		form: inBare, timeout: time.Minute,
		toPartner:   strings.NewReplacer("/xacml", "/tve/ask", "urn:oasis:names:tc:xacml:1.0:action:action-id", "urn:example:verb"),
		fromPartner: strings.NewReplacer("urn:example:note", log, "urn:example:pin", restrict, log, "urn:example:unknown", restrict, "urn:example:unknown"),
	}
	trials := trialsOf("request/action", "xml/attribute-order", "xml/without-status", "deny-obligations/restrict-pc")
	wantNoAlarm(t, mustRun(t, Config{Like: like}, trials, broker.connect))
}

func TestWrongKeyIsMadeBeforeTheBrokerWaitsForIt(t *testing.T) {
	t.Parallel()
	var signed []client.Entry
	result := mustRun(t, Config{Timeout: time.Minute}, trialsOf("signature/wrong-key"), func(url string) Adapter {
		broker := withBug("", inSOAP, time.Minute).connect(url)
		return func(ctx context.Context, q Question) (Answer, error) {
			// The third question is the first after the opening trials.
			if q.ID == 3 {
				journal, err := client.New(url).Sandbox(wrongKeySandbox).Journal(ctx, client.Filter{})
				if err != nil {
					return Answer{}, err
				}
				signed = journal.Entries
			}
			return broker(ctx, q)
		}
	})
	wantNoAlarm(t, result)
	if len(signed) != 1 || signed[0].Failure != scenarios.FailWrongKey || !strings.Contains(signed[0].Response, "SignatureValue") {
		t.Errorf("before the question, the key had signed %+v", signed)
	}
}

// wrapped puts a function between the check and a correct broker.
func wrapped(around func(ctx context.Context, q Question, broker Adapter) (Answer, error)) func(string) Adapter {
	return func(url string) Adapter {
		broker := sampleBroker{form: inBare, batches: true, caches: true, timeout: time.Minute}.connect(url)
		return func(ctx context.Context, q Question) (Answer, error) { return around(ctx, q, broker) }
	}
}

func giving(outcome Outcome, q Question) (Answer, error) {
	return Answer{Results: slices.Repeat([]Result{{Outcome: outcome}}, len(q.Resources))}, nil
}

func TestFaultyAdapterStopsTheRun(t *testing.T) {
	t.Parallel()
	for want, adapter := range map[string]Adapter{
		"no request has reached the MVPD": func(_ context.Context, q Question) (Answer, error) { return giving(Permit, q) },
		`the outcome "Permit"`:            func(_ context.Context, q Question) (Answer, error) { return giving("Permit", q) },
		"one result for each resource":    func(context.Context, Question) (Answer, error) { return Answer{}, nil },
		"no database":                     func(context.Context, Question) (Answer, error) { return Answer{}, errors.New("no database") },
		"panicked: nil map":               func(context.Context, Question) (Answer, error) { panic("nil map") },
	} {
		result, err := tryRun(t, Config{}, allTrials(), func(string) Adapter { return adapter })
		if err == nil || !strings.Contains(err.Error(), want) || result.Passed() || len(result.Cases) > 0 {
			t.Errorf("got %v, want a failed run with no case, and an error with %q", err, want)
		}
	}
}

func TestCrashFailsTheCaseInWhichItHappened(t *testing.T) {
	t.Parallel()
	result, err := tryRun(t, Config{}, trialsOf("fail-closed/html"), wrapped(func(ctx context.Context, q Question, broker Adapter) (Answer, error) {
		answer, err := broker(ctx, q)
		if answer.Results[0].Outcome == Error {
			panic("unexpected element")
		}
		return answer, err
	}))
	if got := caseOf(t, result, "fail-closed/html"); err == nil || got.Status != report.Failed {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestRefusalCountsOnlyIfTheBrokenAnswerWasSent(t *testing.T) {
	t.Parallel()
	connect := wrapped(func(ctx context.Context, q Question, broker Adapter) (Answer, error) {
		if q.ID > 2 && !slices.Equal(q.Resources, sameResource.entitled.Resources) {
			return giving(Error, q)
		}
		return broker(ctx, q)
	})
	if got := caseOf(t, mustRun(t, Config{}, trialsOf("fail-closed/reset"), connect), "fail-closed/reset"); got.Status == report.Passed {
		t.Errorf("got %+v", got)
	}
}

func TestBrokerThatRefusesEverythingPassesNoRefusal(t *testing.T) {
	t.Parallel()
	connect := wrapped(func(ctx context.Context, q Question, broker Adapter) (Answer, error) {
		_, _ = broker(ctx, q)
		return giving(Deny, q)
	})
	result := mustRun(t, Config{Only: []string{"fail-closed"}}, allTrials(), connect)
	if result.Passed() || !strings.Contains(result.Summary(), "nothing was judged") {
		t.Error(result.Summary())
	}
}

func TestTrialIsPlayedAgainAfterAHiccup(t *testing.T) {
	t.Parallel()
	connect := wrapped(func(ctx context.Context, q Question, broker Adapter) (Answer, error) {
		if q.ID == 1 || q.ID == 4 {
			return giving(Error, q)
		}
		return broker(ctx, q)
	})
	wantNoAlarm(t, mustRun(t, Config{}, trialsOf("deny-obligations/restrict-pc"), connect))
}

func TestBreakerThatStaysOpen(t *testing.T) {
	t.Parallel()
	config := Config{Recovery: 50 * time.Millisecond}
	trials, broker := trialsOf("fail-closed/http-503", "fail-closed/reset"), withBug("breaker never closes", inBare, time.Minute)
	result := mustRun(t, config, trials, broker.connect)
	if caseOf(t, result, goodQuestionsCase).Status != report.Failed || caseOf(t, result, "fail-closed/reset").Status != report.Skipped {
		t.Errorf("got %+v", result.Cases)
	}
	config.Skip = []string{"recovery"}
	if _, err := tryRun(t, config, trials, broker.connect); err == nil || !strings.Contains(err.Error(), "--recovery") {
		t.Errorf("with the rule skipped: got %v, want the run to stop", err)
	}
}

func TestWhatTheAdapterDeclinesIsNotPassed(t *testing.T) {
	t.Parallel()
	trials, logins := trialsOf("results/partly-cached", "deny/denied", "assertion/good-login", "signature/login-unsigned"), []string{"signature", "assertion"}
	for name, c := range map[string]struct {
		declines func(Question) bool
		only     []string
		skipped  report.CaseID
		lastLine string
	}{
		"several resources": {func(q Question) bool { return len(q.Resources) > 1 }, nil, "results/partly-cached", "^PASSED: .*; rules not judged: .*results"},
		"all but permits": {
			func(q Question) bool { return q.Op == Authorize && strings.HasPrefix(q.Resources[0], "Denied") }, nil, "deny/denied", "^FAILED: .*one plain resource",
		},
		"authorize":                {func(q Question) bool { return q.Op == Authorize }, nil, "deny/denied", "^FAILED: .*no decision was judged"},
		"authorize, not asked for": {func(q Question) bool { return q.Op == Authorize }, logins, "", "^PASSED"},
		"logins":                   {func(q Question) bool { return q.Op != Authorize }, nil, "signature/login-unsigned", "^FAILED: .*the logins were not judged"},
	} {
		result := mustRun(t, Config{Logins: true, Only: c.only}, trials, wrapped(func(ctx context.Context, q Question, broker Adapter) (Answer, error) {
			if c.declines(q) {
				return Answer{Unsupported: true}, nil
			}
			return broker(ctx, q)
		}))
		if !regexp.MustCompile(c.lastLine).MatchString(result.Summary()) || c.skipped != "" && caseOf(t, result, c.skipped).Status != report.Skipped {
			t.Errorf("declining %s: got %s", name, result.Summary())
		}
	}
}
