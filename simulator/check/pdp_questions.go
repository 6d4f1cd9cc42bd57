package check

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/pdp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// pdpQuestion is one request to the PDP.
type pdpQuestion struct {
	subscriber        subscribers.ID
	resources         []xacml.Asked
	ip                netip.Addr
	action, requestor string
	// variant is nil for a request that is written in the usual way.
	variant *pdpVariant
}

// pdpGroup is the questions that make one case of each rule.
type pdpGroup struct {
	name, about string
	questions   []pdpQuestion
}

// pdpVariant is another way to write a permitted question.
type pdpVariant struct {
	name, about string
	broken      bool
	// respell changes the XML before it is signed, and cut afterwards. mrss is the resource in the REST form.
	respell, cut, mrss func(string) string
}

func pdpVariants() []*pdpVariant {
	same := func(text string) string { return text }
	// All that the decision needs stays, so a PDP that only searches the text permits it.
	cutOff := func(document string) string { return document[:strings.LastIndex(document, "</")] }
	return []*pdpVariant{
		{
			name: "example", about: "spelt as Adobe's example is", cut: same, mrss: xacml.WrapMRSS,
			respell: strings.NewReplacer(`"urn:oasis:names:tc:xacml:2.0:context:schema:os"`, `"urn:oasis:names:tc:xacm:2.0:context:schema:os"`).Replace,
		},
		{
			name: "cut-off", about: "in XML that lacks its last end tag", broken: true, respell: same, cut: cutOff,
			mrss: func(id string) string { return cutOff(xacml.WrapMRSS(id)) },
		},
	}
}

// anyViewer is the address of a viewer who has no home network. Brokers always send one.
func anyViewer() netip.Addr { return netip.MustParseAddr("203.0.113.7") }

// groups yields the subscribers first, so that a permitted question is known for the groups that vary one.
func (r *pdpRun) groups() iter.Seq[pdpGroup] {
	return func(yield func(pdpGroup) bool) {
		for _, part := range []func(func(pdpGroup) bool) bool{r.subscriberGroups, r.pathGroups, r.permittedGroups} {
			if !part(yield) {
				return
			}
		}
	}
}

func (r *pdpRun) channels() (all []xacml.Asked) {
	for resource := range r.Scenario.Catalog.Resources() {
		if resource.Kind == scenarios.Channel {
			all = append(all, xacml.Asked{ID: resource.ID})
		}
	}
	return all
}

// subscriberGroups ask for every channel, from home where the subscriber has one.
func (r *pdpRun) subscriberGroups(yield func(pdpGroup) bool) bool {
	all, complete := paths.Representatives(r.Scenario)
	if !complete {
		r.notChecked("the search for groups of subscribers reached its bound after %d of them.", len(all))
	}
	channels := r.channels()
	for _, subscriber := range all {
		group := pdpGroup{name: "subscriber:" + string(subscriber.ID), about: string(subscriber.ID) + " asks for every channel"}
		for _, channel := range channels {
			group.questions = append(group.questions, pdpQuestion{subscriber: subscriber.ID, resources: []xacml.Asked{channel}, ip: addressOf(&subscriber)})
		}
		if !yield(group) {
			return false
		}
	}
	return true
}

func addressOf(subscriber *subscribers.Subscriber) netip.Addr {
	if len(subscriber.HomeNetworks) == 0 {
		return anyViewer()
	}
	// The first address of a range names the network, and is no viewer's.
	first := subscriber.HomeNetworks[0].Addr()
	if subscriber.AtHome(first.Next()) {
		return first.Next()
	}
	return first
}

func (r *pdpRun) pathGroups(yield func(pdpGroup) bool) bool {
	leftOut := map[string][]string{}
	defer func() {
		for _, why := range slices.Sorted(maps.Keys(leftOut)) {
			r.notChecked("%s: %s.", why, listSome(leftOut[why]))
		}
	}()
	for _, path := range paths.ForOutsidePDP(r.Scenario) {
		why := r.obstacle(&path)
		if why != "" {
			leftOut[why] = append(leftOut[why], string(path.ID))
		}
		if why != "" || !path.Reachable {
			continue
		}
		question := r.questionOf(&path)
		if !yield(pdpGroup{name: string(path.ID), about: question.describe(0), questions: []pdpQuestion{question}}) {
			return false
		}
	}
	return true
}

// obstacle says why a path cannot be put to an outside PDP, if it cannot.
func (r *pdpRun) obstacle(path *client.Path) string {
	switch {
	case path.Undecided:
		return "paths for which no request was found in time"
	case len(path.Setup) > 0:
		return "paths that need a login or the simulator's clock"
	case path.Requestor != "" && r.Form != scenarios.AuthorizeSOAP:
		return "paths that name a requestor, as only the form soap can"
	case path.Action != "" && r.Form == scenarios.AuthorizeREST:
		return "paths with an action, which the form rest lacks"
	}
	return ""
}

// questionOf adds an address, unless the path depends on having none.
func (r *pdpRun) questionOf(path *client.Path) pdpQuestion {
	plain := pdpQuestion{
		subscriber: path.Subscriber, resources: []xacml.Asked{{ID: path.Resource, Rating: string(path.Rating)}},
		ip: path.IP, action: path.Action, requestor: path.Requestor,
	}
	placed := plain
	placed.ip = cmp.Or(path.IP, anyViewer())
	if with, without := r.decide(&placed)[0], r.decide(&plain)[0]; with.Reason != without.Reason || with.Rule != without.Rule {
		return plain
	}
	return placed
}

// permittedGroups ask a permitted question again: among other resources, and written in other ways.
func (r *pdpRun) permittedGroups(yield func(pdpGroup) bool) bool {
	if r.permitted == nil {
		return true
	}
	// Five is what brokers commonly preauthorize at once.
	several := *r.permitted
	several.resources = r.channels()
	several.resources = several.resources[:min(5, len(several.resources))]
	if len(several.resources) > 1 && r.Form != scenarios.AuthorizeREST && !r.Scenario.Dialect.SingleResource {
		about := fmt.Sprintf("%s asks for %d channels at once", several.subscriber, len(several.resources))
		if !yield(pdpGroup{name: "several-resources", about: about, questions: []pdpQuestion{several}}) {
			return false
		}
	}
	if !slices.ContainsFunc(r.rules, func(rule pdpRule) bool { return rule.ID == rulePublishedRequest }) {
		return true
	}
	for _, variant := range pdpVariants() {
		if !variant.broken && r.Scenario.Dialect.Strict && r.Form != scenarios.AuthorizeREST {
			r.notChecked("Adobe's example departs from the schema, and the scenario has dialect.strict.")
			continue
		}
		question := *r.permitted
		question.variant = variant
		if !yield(pdpGroup{name: variant.name, about: question.describe(0), questions: []pdpQuestion{question}}) {
			return false
		}
	}
	return true
}

func (r *pdpRun) notChecked(format string, args ...any) {
	r.report.NotChecked = append(r.report.NotChecked, fmt.Sprintf(format, args...))
}

// decide gives the scenario's verdict on each resource, at this moment.
func (r *pdpRun) decide(q *pdpQuestion) (verdicts []scenarios.Verdict) {
	for _, asked := range q.resources {
		question := client.Question{Subscriber: q.subscriber, Resource: asked.ID, Rating: asked.Rating, Action: q.action, Requestor: q.requestor}
		if q.ip.IsValid() {
			question.IP = q.ip.String()
		}
		verdict, _ := pdp.Decide(r.Scenario, question, time.Now()) // only an address can be wrong
		verdicts = append(verdicts, verdict)
	}
	return verdicts
}

// describe tells the question about one of its resources.
func (q *pdpQuestion) describe(resource int) string {
	asked := q.resources[resource]
	words := cmp.Or(string(q.subscriber), "a request with no subject") + " asks for " + asked.ID
	for _, part := range [][2]string{{"rated", asked.Rating}, {"action", q.action}, {"requestor", q.requestor}} {
		if part[1] != "" {
			words += ", " + part[0] + " " + part[1]
		}
	}
	if q.ip.IsValid() {
		words += " from " + q.ip.String()
	}
	if len(q.resources) > 1 {
		words += fmt.Sprintf(", among %d resources", len(q.resources))
	}
	if q.variant != nil {
		words += ", " + q.variant.about
	}
	return words
}
