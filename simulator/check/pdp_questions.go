package check

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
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

// alone makes a group of one question.
func (q *pdpQuestion) alone(name string) pdpGroup {
	return pdpGroup{name: name, about: q.describe(0), questions: []pdpQuestion{*q}}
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

// askAll begins with the subscribers, so that a permitted question is known for the groups that vary one.
func (r *pdpRun) askAll(ctx context.Context) error {
	if err := r.askSubscribers(ctx); err != nil {
		return err
	}
	if err := r.askPaths(ctx); err != nil || r.permitted == nil {
		return err
	}
	if err := r.askSeveral(ctx); err != nil {
		return err
	}
	return r.askVariants(ctx)
}

func (r *pdpRun) channels() (all []xacml.Asked) {
	for resource := range r.scenario.Catalog.Resources() {
		if resource.Kind == scenarios.Channel {
			all = append(all, xacml.Asked{ID: resource.ID})
		}
	}
	return all
}

// askSubscribers asks for every channel, from home where the subscriber has one.
func (r *pdpRun) askSubscribers(ctx context.Context) error {
	var conditions []*scenarios.When
	for i := range r.scenario.Rules {
		conditions = append(conditions, &r.scenario.Rules[i].When)
	}
	all, complete := search.New(ctx, r.scenario, conditions, search.CommandSteps).Kinds(r.scenario.Subscribers.All(0))
	if !complete {
		r.notChecked("the search for groups of subscribers reached its bound after %d of them.", len(all))
	}
	channels := r.channels()
	for _, subscriber := range all {
		group := pdpGroup{name: "subscriber:" + string(subscriber.ID), about: string(subscriber.ID) + " asks for every channel"}
		for _, channel := range channels {
			group.questions = append(group.questions, pdpQuestion{subscriber: subscriber.ID, resources: []xacml.Asked{channel}, ip: addressOf(subscriber.Subscriber)})
		}
		if err := r.judge(ctx, group); err != nil {
			return err
		}
	}
	return nil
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

func (r *pdpRun) askPaths(ctx context.Context) error {
	leftOut := map[string][]string{}
	defer func() {
		for _, why := range slices.Sorted(maps.Keys(leftOut)) {
			r.notChecked("%s: %s.", why, listSome(leftOut[why]))
		}
	}()
	for _, path := range paths.NewSurvey(ctx, paths.Subject{Scenario: r.scenario}, search.CommandSteps).List() {
		why := r.obstacle(&path)
		if why != "" {
			leftOut[why] = append(leftOut[why], string(path.ID))
		}
		if why != "" || !path.Reachable {
			continue
		}
		question := r.questionOf(&path)
		if err := r.judge(ctx, question.alone(string(path.ID))); err != nil {
			return err
		}
	}
	return nil
}

// obstacle says why a path cannot be put to an outside PDP, if it cannot.
func (r *pdpRun) obstacle(path *client.Path) string {
	switch {
	case path.Undecided:
		return "paths for which no request was found in time"
	case len(path.Setup) > 1, len(path.Setup) == 1 && !strings.HasSuffix(path.Setup[0].Path, "/logins"):
		return "paths that need a login or the simulator's clock"
	case path.Requestor != "" && r.form != scenarios.AuthorizeSOAP:
		return "paths that name a requestor, as only the form soap can"
	case path.Action != "" && r.form == scenarios.AuthorizeREST:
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

// askSeveral asks for several channels at once, as the subscriber of the permitted question.
func (r *pdpRun) askSeveral(ctx context.Context) error {
	// Five is what brokers commonly preauthorize at once.
	question, channels := *r.permitted, r.channels()
	question.resources = channels[:min(5, len(channels))]
	if len(channels) < 2 || r.form == scenarios.AuthorizeREST || r.scenario.Dialect.SingleResource {
		return nil
	}
	about := fmt.Sprintf("%s asks for %d channels at once", question.subscriber, len(question.resources))
	return r.judge(ctx, pdpGroup{name: "several-resources", about: about, questions: []pdpQuestion{question}})
}

// askVariants asks the permitted question again, written in other ways.
func (r *pdpRun) askVariants(ctx context.Context) error {
	if !slices.ContainsFunc(r.rules, func(rule pdpRule) bool { return rule.ID == rulePublishedRequest }) {
		return nil
	}
	for _, variant := range pdpVariants() {
		if !variant.broken && r.scenario.Dialect.Strict && r.form != scenarios.AuthorizeREST {
			r.notChecked("Adobe's example departs from the schema, and the scenario has dialect.strict.")
			continue
		}
		question := *r.permitted
		question.variant = variant
		if err := r.judge(ctx, question.alone(variant.name)); err != nil {
			return err
		}
	}
	return nil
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
		verdict, _ := pdp.Decide(r.scenario, question, time.Now()) // only an address can be wrong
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
