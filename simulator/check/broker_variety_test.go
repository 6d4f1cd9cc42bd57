//go:build ci

package check

import "testing"

func TestMoreCorrectBrokersRaiseNoAlarm(t *testing.T) {
	t.Parallel()
	checkCorrectBrokers(t, map[string]correctBroker{
		"bare with nothing":        {sampleBroker{form: inBare}, []string{notSAML, notBatched}},
		"SOAP with everything":     {sampleBroker{form: inSOAP, batches: true, caches: true, retries: 2, breaker: true}, nil},
		"REST with the most tries": {sampleBroker{form: inREST, caches: true, retries: 3}, []string{notSAML, notBatched}},
	})
}
