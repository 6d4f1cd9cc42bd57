//go:build ci

package broker

import (
	"context"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
)

func TestTheOtherBugsFailTheirCases(t *testing.T) {
	t.Parallel()
	_, others := splitBugs()
	checkBugs(t, others)
}

func TestQuestionThatComesTooLateIsAskedAgain(t *testing.T) {
	t.Parallel()
	connect := func(url string) Adapter {
		broker := withBug("sliding expiry", inBare, time.Minute).connect(url)
		return func(ctx context.Context, q Question) (Answer, error) {
			// The fourth question is the first that should renew the permit.
			if q.ID == 4 {
				time.Sleep(shortTTL)
			}
			return broker(ctx, q)
		}
	}
	if got := caseOf(t, mustRun(t, Config{}, trialsOf("ttl/asked-meanwhile"), connect), "ttl/asked-meanwhile"); got.Status != report.Failed {
		t.Errorf("got %+v", got)
	}
}

func TestMoreCorrectBrokersRaiseNoAlarm(t *testing.T) {
	checkCorrectBrokers(t, map[string]correctBroker{
		"bare with everything":     {sampleBroker{form: inBare, batches: true, caches: true, retries: 2, breaker: true}, []string{notSAML}},
		"SOAP with nothing":        {sampleBroker{form: inSOAP, silent: true}, []string{notBatched, `"logged"`}},
		"bare with nothing":        {sampleBroker{form: inBare, oauth: true}, []string{notSAML, notBatched}},
		"bare with a pool":         {sampleBroker{form: inBare, caches: true, pools: true, merges: true, channelAlone: true, retries: 1}, []string{notSAML, notBatched, "MRSS item"}},
		"SOAP with everything":     {sampleBroker{form: inSOAP, batches: true, caches: true, retries: 2, breaker: true}, nil},
		"SOAP without SAML":        {sampleBroker{form: inEnvelope, batches: true, caches: true, deniesIndeterminate: true}, []string{notSAML}},
		"SAML without SOAP":        {sampleBroker{form: inSAML, batches: true, caches: true}, nil},
		"REST with the most tries": {sampleBroker{form: inREST, caches: true, retries: 3}, []string{notSAML, notBatched, "no action"}},
	})
}
