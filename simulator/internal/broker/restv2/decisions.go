package restv2

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// Authorize decides whether a device may play resources, and gives a media token with each permit.
func Authorize(c *Call) error { return decide(c, broker.Authorize) }

// Preauthorize tells an app which resources to show unlocked.
func Preauthorize(c *Call) error { return decide(c, broker.Preauthorize) }

func decide(c *Call, purpose broker.Purpose) error {
	resources, err := readResources(c, purpose)
	if err != nil {
		return c.inject(err)
	}
	if err := injectOnResources(c, resources); err != nil {
		return err
	}
	decisions, err := c.core.Decide(&c.caller, purpose, resources, c.upstream())
	if err != nil {
		return err
	}
	return answerDecisions(c, purpose, decisions)
}

func readResources(c *Call, purpose broker.Purpose) ([]broker.Resource, error) {
	if err := admitDevice(c, c.Vars["mvpd"]); err != nil {
		return nil, err
	}
	var request struct {
		Resources []string `json:"resources"`
	}
	if json.Unmarshal(c.Body, &request) != nil || len(request.Resources) == 0 {
		return nil, broker.Fail(broker.InvalidResources, `The body must be JSON such as {"resources": ["NewsNow"]}.`)
	}
	if err := c.caller.MVPD.CheckCount(purpose, len(request.Resources)); err != nil {
		return nil, err
	}
	outsideXML := func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\n\r", r) || r == 0xFFFE || r == 0xFFFF }
	resources := make([]broker.Resource, len(request.Resources))
	for i, sent := range request.Resources {
		if strings.TrimSpace(sent) == "" || len(sent) > broker.LongestResource || strings.ContainsFunc(sent, outsideXML) {
			return nil, broker.Fail(broker.InvalidResources,
				"Resource %d must be an id or MRSS of 1 to %d bytes, with no control character.", i+1, broker.LongestResource)
		}
		resources[i] = broker.Resource{Sent: sent, Resource: xacml.ReadResource(sent)}
	}
	c.Entry.Resource, c.App.Resources = resources[0].Name(), request.Resources
	return resources, nil
}

// injectOnResources applies the faults. An injected error that belongs on a decision goes to the
// resources that its fault matches, and does not refuse the call.
func injectOnResources(c *Call, resources []broker.Resource) error {
	if len(c.MVPD.Scenario.Faults) == 0 {
		return nil
	}
	facts := make([]match.Facts, len(resources))
	for i, r := range resources {
		// The facts only aim faults. It is for the MVPD to refuse a rating that cannot be read.
		facts[i], _ = policy.Describe(c.MVPD.Scenario, r.ID, r.Channel, r.Ratings)
	}
	err := c.inject(nil, facts...)
	injected, _ := errors.AsType[*broker.Error](err)
	place, spoil := c.Effect.Failure.Place, fault.TokenSpoiler(c.Effect.Failure.Kind)
	if err != nil && (injected == nil || place == scenarios.PlaceCall || place == "" && !broker.Meanings[injected.Code].OfDecision) {
		return err
	}
	for i := range resources {
		if (injected != nil || spoil != nil) && c.Aims(facts[i]) {
			resources[i].Injected, resources[i].SpoilToken = injected, spoil
		}
	}
	return nil
}

type decisionsBody struct {
	Decisions []decisionBody `json:"decisions"`
}

type decisionBody struct {
	Resource        string           `json:"resource"`
	ServiceProvider string           `json:"serviceProvider"`
	MVPD            scenarios.MVPDID `json:"mvpd"`
	Source          scenarios.Source `json:"source"`
	Authorized      bool             `json:"authorized"`
	Token           *mediaTokenBody  `json:"token,omitempty"`
	Error           *errorBody       `json:"error,omitempty"`
	NotBefore       int64            `json:"notBefore,omitempty"`
	NotAfter        int64            `json:"notAfter,omitempty"`
}

type mediaTokenBody struct {
	NotBefore       int64  `json:"notBefore"`
	NotAfter        int64  `json:"notAfter"`
	SerializedToken string `json:"serializedToken"`
}

func answerDecisions(c *Call, purpose broker.Purpose, decisions []broker.Decision) error {
	mvpd, bodies, verdicts := c.caller.MVPD, make([]decisionBody, len(decisions)), make([]scenarios.Verdict, len(decisions))
	for i := range decisions {
		d := &decisions[i]
		body := decisionBody{Resource: d.Resource.Sent, ServiceProvider: c.caller.ServiceProvider, MVPD: mvpd.ID, Source: mvpd.Source(), Authorized: d.Error == nil}
		if purpose == broker.Authorize {
			body.NotBefore, body.NotAfter = c.timestamps(d.Lifetime)
		}
		if d.Error != nil && d.Verdict.Reason == scenarios.ReasonUnknownResource {
			d.Error.Cause = exchange.ChannelToAdd(cmp.Or(d.Resource.Channel, d.Resource.ID))
		}
		if d.Error != nil {
			body.Error = describe(c, d.Error)
		} else if purpose == broker.Authorize {
			token, err := c.core.IssueMediaToken(&c.caller, d, c.Clock.Now())
			if err != nil {
				return err
			}
			body.Token = &mediaTokenBody{token.Start.UnixMilli(), token.End().UnixMilli(), token.Serialized}
			c.App.MediaTokens = append(c.App.MediaTokens, token.Serialized)
			c.noteOutcome(mvpd, "source:"+string(body.Source))
		}
		for _, sentence := range d.LeftOut {
			if len(c.Entry.Departures) < broker.MaxLeftOut && !slices.Contains(c.Entry.Departures, sentence) {
				c.Entry.Departures = append(c.Entry.Departures, sentence)
			}
		}
		bodies[i], verdicts[i] = body, d.Verdict
	}
	cached := func(d broker.Decision) bool { return d.Cached }
	asked := func(d broker.Decision) bool { return !d.Cached && d.Resource.Injected == nil }
	c.Entry.Results, c.Entry.Cached = verdicts, slices.ContainsFunc(decisions, cached) && !slices.ContainsFunc(decisions, asked)
	return answer(c, http.StatusOK, decisionsBody{bodies})
}
