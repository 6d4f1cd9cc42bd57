// Package pdp judges an MVPD's policy decision point by a scenario, which says what it ought to decide.
package pdp

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
)

// DefaultMaxQuestions is the default of [Config.MaxQuestions].
const DefaultMaxQuestions = 50_000

// Config says how to reach a PDP.
type Config struct {
	// URL is the whole URL of the endpoint. If it has no path, it gets the scenario's dialect.path.
	URL string
	// Form is how to ask. Default: bare XACML.
	Form scenarios.AuthorizationProtocol
	// Header goes with every request.
	Header http.Header
	// Timeout is for each answer. Default: 5 seconds.
	Timeout time.Duration
	// TLS says whom to trust at an https URL, and which certificate to show there.
	TLS *tls.Config
	// MaxQuestions is the most that are asked. Of more, a sample is drawn with the scenario's seed.
	MaxQuestions int

	// Certificates are those that may sign answers over SOAP.
	Certificates []*x509.Certificate
	// Issuer is that of SAML queries. Default: the simulator's broker.
	Issuer string
	// KeysDir is a simulator's keys folder, whose key signs SAML queries. Default: a key for this run alone.
	KeysDir string
}

// ErrNoCertificate is the error of a run over SOAP that is to judge signatures, and has nothing to check them with.
var ErrNoCertificate = errors.New("over SOAP the answers' signatures are judged, which takes the PDP's certificate")

// check is one run.
type check struct {
	*judge.Run
	Config
	scenario *scenarios.Scenario
	client   actor.PDP
	// byToken is set if the PDP knows accounts by subject tokens.
	byToken bool

	// mu guards the rest.
	mu sync.Mutex
	// cases has the unfinished ones, of each rule for the present group of questions.
	cases map[report.RuleID]report.Case
	// alsoFailed names, for each of those, the titles of its further failures.
	alsoFailed map[report.RuleID][]string
	settled    []settled
	// times has how long each answer took, and unanswered counts the questions since the last answer.
	times      []time.Duration
	unanswered int
}

// Run compares a PDP with a scenario. A report that comes with an error is that of a run that stopped early.
func Run(ctx context.Context, scenario *scenarios.Scenario, config Config, options report.Options) (*report.Report, error) {
	c, err := newCheck(scenario, config)
	if err != nil {
		return nil, err
	}
	picked, err := options.Pick(Rules(), nil)
	signed := slices.ContainsFunc(picked, func(rule report.Rule) bool { return rule.ID == "signature" })
	if err == nil && signed && c.Form == scenarios.AuthorizeSOAP && len(c.Certificates) == 0 {
		return nil, ErrNoCertificate
	}
	return c.do(ctx, options, func() []question { return c.plan(time.Now()) })
}

func newCheck(scenario *scenarios.Scenario, config Config) (*check, error) {
	config.Issuer, config.MaxQuestions = cmp.Or(config.Issuer, exchange.OwnBroker), cmp.Or(config.MaxQuestions, DefaultMaxQuestions)
	config.Form, config.Timeout = cmp.Or(config.Form, scenarios.AuthorizeXACML), cmp.Or(config.Timeout, 5*time.Second)
	if scenario.Dialect.VerifyQueries && config.Form != scenarios.AuthorizeSOAP {
		return nil, errors.New("the scenario has dialect.verify_queries, so its PDP answers only signed queries: use the form soap")
	}
	target, err := url.Parse(config.URL)
	if err != nil {
		return nil, fmt.Errorf("%s is not a URL", secret.URL(config.URL))
	}
	if target.Path == "" || target.Path == "/" {
		target.Path = cmp.Or(scenario.Dialect.Path, target.Path)
	}
	store, err := keys.Open(config.KeysDir)
	if err != nil {
		return nil, err
	}
	header := http.Header{"User-Agent": {"mvpdsim-check"}}
	maps.Copy(header, config.Header)
	// Connections are kept, as a broker keeps them, since there are thousands of questions.
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: config.TLS, MaxIdleConnsPerHost: atOnce, MaxResponseHeaderBytes: 64 << 10}
	client := actor.PDP{Link: actor.Link{Transport: transport, Header: header}, URL: target.String(), Form: config.Form, Issuer: config.Issuer, Keys: store}
	return &check{Config: config, scenario: scenario, client: client}, nil
}

func (c *check) do(ctx context.Context, options report.Options, plan func() []question) (*report.Report, error) {
	defer (&http.Client{Transport: c.client.Transport}).CloseIdleConnections()
	kind := judge.Check{
		Title: "PDP check", Subject: fmt.Sprintf("%s (%s), against %s", secret.URL(c.client.URL), c.Form, c.scenario.Source),
		Rules: Rules(), Needs: map[report.RuleID]string{},
	}
	for _, rule := range rules {
		kind.Needs[rule.ID] = rule.needs
	}
	return judge.Do(ctx, kind, options, func(run *judge.Run) {
		c.Run = run
		c.hideSecrets()
		questions := plan()
		c.NotChecked("these parts of the scenario, which the check does not use: " + strings.Join(unused(c.scenario), ", ") +
			", messages, and all of broker but resource_format and accept_obligations.")
		if !c.scenario.StatesTTL {
			c.NotChecked("how long an ordinary Permit lasts: state that as permit.ttl in the scenario.")
		}
		if c.scenario.Subscribers.Len() == 0 {
			c.CouldNotJudge("the scenario has no subscribers to ask about")
		}
		defer c.addTimes()
		c.askAll(questions)
	})
}

// hideSecrets names all that a request sends and that a PDP might repeat, in a form that no mask would know.
func (c *check) hideSecrets() {
	for account := range c.scenario.Subscribers.Listed() {
		c.Hide(account.Tokens...)
		c.byToken = c.byToken || len(account.Tokens) > 0
	}
	c.Hide(secret.Sent(c.client.URL, c.Header)...)
}

// unused says which parts of a scenario play no part in the check.
func unused(s *scenarios.Scenario) []string {
	has := map[string]bool{
		"login": true, "faults": len(s.Faults) > 0, "script": len(s.Script) > 0,
		"the assignments of dialect.limits_in": s.Dialect.LimitsIn != "", "dialect.bearer_401": s.Dialect.Bearer401,
		"dialect.unknown_rating": s.Dialect.UnknownRating != "", "dialect.resource_id": s.Dialect.ResourceID != "",
	}
	return judge.Filter(slices.Sorted(maps.Keys(has)), func(part string) bool { return has[part] })
}

// askAll asks the planned questions one at a time, and then varies those that were answered rightly.
func (c *check) askAll(planned []question) {
	later := min(mostAskedAgain+overlapping, max(c.MaxQuestions-len(planned), c.MaxQuestions/5))
	if most := c.MaxQuestions - later; len(planned) > most {
		c.NotChecked(fmt.Sprintf("%d of %d questions, which are over --max-questions. The others are a sample, drawn with the scenario's seed.", len(planned)-most, len(planned)))
		planned = sample(planned, most, c.scenario.Seed)
	}
	c.askGroups(planned, "questions", 1)
	again, overlapped := c.askedAgain(), c.overlapped()
	again = again[:min(len(again), later-min(overlapping, later/2))]
	c.askGroups(again, "questions in other shapes", 1)
	c.askGroups(overlapped[:min(len(overlapped), later-len(again))], "overlapping questions", atOnce)
}

// sample keeps so many of the questions, in their order. The first always stays, since it is the likeliest to be permitted.
func sample(all []question, count int, seed int64) []question {
	kept, others := []question{all[0]}, rand.New(rand.NewPCG(uint64(seed), 0)).Perm(len(all) - 1)[:count-1]
	slices.Sort(others)
	for _, i := range others {
		kept = append(kept, all[1+i])
	}
	return kept
}

func (c *check) addTimes() {
	if len(c.times) == 0 {
		return
	}
	slices.Sort(c.times)
	show := func(d time.Duration) string { return d.Round(10 * time.Microsecond).String() }
	c.Fact("Answers", fmt.Sprint(len(c.times)))
	c.Fact("Median answer", show(c.times[len(c.times)/2]))
	c.Fact("Slowest answer", show(c.times[len(c.times)-1]))
}
