package simulator_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func ExampleNew() {
	sim, err := simulator.New(simulator.Config{Sources: []string{"minimal"}})
	if err != nil {
		log.Fatal(err)
	}
	server := httptest.NewServer(sim)
	defer server.Close()
	defer sim.Close() // runs first, or the server would wait for hung requests

	// The REST form takes the resource in base64. This one is NewsNow.
	response, err := http.Get(server.URL + "/authz?uuID=bob&mrss=TmV3c05vdw")
	if err != nil {
		panic(err)
	}
	defer response.Body.Close()
	fmt.Println(response.Status, response.Header.Get("Mvpdsim-Reason"))
	// Output: 200 OK not-subscribed
}

func ExampleDecide() {
	scenario, err := scenarios.Loader{}.Load("default")
	if err != nil {
		log.Fatal(err)
	}
	verdict, err := simulator.Decide(scenario, client.Question{Subscriber: "carol", Resource: "night-shift"}, time.Now())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdict.Decision, verdict.Reason, verdict.Obligations)
	// Output: Deny parental-control [restrict-pc]
}
