package script

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// readResults returns an answer's results, and the place among them of each resource's.
func readResults(document []byte, resources []xacml.Asked) (results []xacml.Result, places []int, err error) {
	results, err = xacml.ReadResponse(document)
	if err != nil && (len(resources) > 1 || !holdsNoResult(document)) {
		return nil, nil, broken(scenarios.BrokenUnreadable, "%v", err)
	}
	if len(results) != len(resources) {
		return nil, nil, broken(scenarios.BrokenMissingResult, "%s for %s", count(len(results), "result"), count(len(resources), "resource"))
	}
	places = xacml.Match(resources, results)
	for stray := range results {
		if !slices.Contains(places, stray) {
			unanswered := xacml.ReadResource(resources[slices.Index(places, -1)].ID)
			return nil, nil, broken(scenarios.BrokenWrongResource, "the result for %s names %s", unanswered.Name(), results[stray].ResourceID)
		}
	}
	return results, places, nil
}

// holdsNoResult tells a XACML response that is sound but empty from one that cannot be read.
func holdsNoResult(body []byte) bool {
	root, err := samlmsg.Parse(body)
	response := samlmsg.Find(root, "urn:oasis:names:tc:xacml:2.0:context:schema:os", "Response")
	return err == nil && response != nil && len(response.ChildElements()) == 0
}

// resultsOf keeps the answer's order, which is also that of the reasons in its header.
func resultsOf(sent []xacml.Result, reasonHeader string, validity time.Duration) []result {
	all, reasons := make([]result, len(sent)), strings.Split(reasonHeader, ",")
	for i := range sent {
		all[i] = resultOf(sent[i], validity)
		if i < len(reasons) {
			all[i].grounds.reason = scenarios.Reason(reasons[i])
		}
	}
	return all
}

// resultOf takes a permit's TTL from re-authz or else, as a broker would, from its assertion's validity.
func resultOf(sent xacml.Result, validity time.Duration) result {
	r := result{resourceID: strings.TrimSpace(sent.ResourceID), decision: sent.Decision, message: sent.Message, ttl: scenarios.NoTTL, grounds: &grounds{}}
	if sent.Decision == scenarios.Permit && validity > 0 {
		r.ttl = scenarios.TTL(validity)
	}
	for _, obligation := range sent.Obligations {
		r.grounds.obligations = append(r.grounds.obligations, obligation.ID)
		if obligation.ID == scenarios.ObligationReauthz && len(obligation.Assignments) > 0 {
			if seconds, err := strconv.ParseInt(obligation.Assignments[0].Value, 10, 64); err == nil {
				r.ttl = scenarios.TTL(time.Duration(seconds) * time.Second)
			}
		}
	}
	return r
}

// rivalsOf returns the results that say something else under the same ResourceId. XACML promises no order, so any
// of them could be meant. A PDP that sends no ResourceId is taken to keep the order, as the broker takes it.
func rivalsOf(all []result, place int) (rivals []result) {
	own := all[place]
	for _, other := range all {
		if own.resourceID != "" && other.resourceID == own.resourceID && !reflect.DeepEqual(other, own) {
			rivals = append(rivals, other)
		}
	}
	return rivals
}
