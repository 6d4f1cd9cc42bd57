package main

import (
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// sampleQuestion looks for a question that gets a Permit, among the first subscribers and resources. Failing that, it returns the very first.
func sampleQuestion(scenario *scenarios.Scenario, now time.Time) (client.Question, scenarios.Decision) {
	// triesEach keeps one subscriber whom rules deny everything from using up the decisions.
	const mostSubscribers, mostResources, mostDecisions, triesEach = 200, 1000, 500, 20
	decide := func(question client.Question) scenarios.Decision {
		verdict, _ := simulator.Decide(scenario, question, now) // the address is always readable
		return verdict.Decision
	}
	people := append(first(scenario.Subscribers.All(0), mostSubscribers), subscribers.Subscriber{ID: "unknown"})
	resources, decisions := first(scenario.Catalog.Resources(), mostResources), 0
	for _, subscriber := range people {
		limit := min(decisions+triesEach, mostDecisions)
		for _, resource := range resources {
			if _, granted := scenario.Catalog.Grant(&subscriber, resource); granted && decisions < limit {
				decisions++
				if question := questionOf(subscriber, resource.ID); decide(question) == scenarios.Permit {
					return question, scenarios.Permit
				}
			}
		}
	}
	fallback := questionOf(people[0], "Unlisted")
	if len(resources) > 0 {
		fallback.Resource = resources[0].ID
	}
	return fallback, decide(fallback)
}

func questionOf(subscriber subscribers.Subscriber, resource string) client.Question {
	question := client.Question{Subscriber: subscriber.ID, Resource: resource, IP: "192.0.2.1"}
	if len(subscriber.HomeNetworks) > 0 {
		question.IP = subscriber.HomeNetworks[0].Addr().String()
	}
	return question
}
