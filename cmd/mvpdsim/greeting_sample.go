package main

import (
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// sampleQuestion looks for a question that gets a Permit, with bounded effort. Failing that, it returns the first that it tried.
func sampleQuestion(scenario *scenarios.Scenario, now time.Time) (client.Question, scenarios.Decision) {
	const (
		mostSubscribers = 200
		mostGrants      = 200_000
		mostDecisions   = 500
		// triesEach keeps one subscriber whom rules deny everything from using up the decisions.
		triesEach = 20
	)
	decide := func(question client.Question) scenarios.Decision {
		verdict, _ := simulator.Decide(scenario, question, now) // the address is always readable
		return verdict.Decision
	}
	fallback := questionOf(subscribers.Subscriber{ID: "unknown"}, "Unlisted")
	asked, grants, decisions := 0, 0, 0
	for subscriber := range scenario.Subscribers.All(0) {
		asked++
		if asked > mostSubscribers || grants > mostGrants || decisions > mostDecisions {
			break
		}
		if asked == 1 {
			fallback = questionOf(subscriber, fallback.Resource)
		}
		tries := 0
		for resource := range scenario.Catalog.Resources() {
			grants++
			if grants > mostGrants || tries == triesEach {
				break
			}
			if grants == 1 {
				fallback = questionOf(subscriber, resource.ID)
			}
			if _, granted := scenario.Catalog.Grant(&subscriber, resource); granted {
				tries, decisions = tries+1, decisions+1
				if question := questionOf(subscriber, resource.ID); decide(question) == scenarios.Permit {
					return question, scenarios.Permit
				}
			}
		}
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
