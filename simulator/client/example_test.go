package client_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// serve stands in for a simulator that runs elsewhere.
func serve() (url string, stop func()) {
	sim, err := simulator.New(simulator.Config{})
	check(err)
	server := httptest.NewServer(sim)
	return server.URL, func() { sim.Close(); server.Close() }
}

func Example() {
	ctx := context.Background()
	url, stop := serve()
	defer stop()

	sandbox, err := client.New(url).CreateSandbox(ctx, "retries", nil)
	check(err)
	mvpd := sandbox.MVPD("ExampleCable")
	check(mvpd.UpdateSubscriber(ctx, "alice", func(s *subscribers.Subscriber) { s.Status = subscribers.Suspended }))
	_, err = mvpd.AddFault(ctx, scenarios.Fault{First: 1, Fail: &scenarios.Failure{Kind: scenarios.FailHTTP}})
	check(err)

	// This loop stands in for the broker under test.
	for range 2 {
		response, err := http.Get(mvpd.URL() + "/authz?uuID=alice&mrss=TmV3c05vdw")
		check(err)
		response.Body.Close()
	}

	journal, err := sandbox.Journal(ctx, client.Filter{Subscriber: "alice"})
	check(err)
	for _, entry := range journal.Entries {
		fmt.Printf("%d %q\n", entry.Status, entry.Reason)
	}
	// Output:
	// 503 ""
	// 200 "account-inactive"
}

func ExampleProblem() {
	url, stop := serve()
	defer stop()

	err := client.New(url).MVPD("ExampleCable").PutSubscriber(context.Background(), subscribers.Subscriber{ID: "zoe", Packages: []string{"premum"}})
	if problem, ok := errors.AsType[*client.Problem](err); ok {
		fmt.Println(problem.Status, problem.Mistakes[0].Message)
	}
	// Output: 422 subscriber "zoe": unknown package "premum" (did you mean "premium"?)
}
