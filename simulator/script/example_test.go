package script_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/script"
)

func Example() {
	scenario, err := scenarios.Loader{}.Read("my.yaml", strings.NewReader(`version: 1
mvpd: {id: MyCable}
channels: {NewsNow: {}}
subscribers: [{id: bob}]
script:
  - authorize: {subscriber: bob, resource: NewsNow}
    expect: {decision: Permit}
`))
	if err != nil {
		log.Fatal(err)
	}
	report, err := script.Player{}.Play(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}
	for _, mismatch := range report.Mismatches {
		fmt.Println(mismatch)
	}
	// Output: my.yaml:7: decision: wanted Permit, got Deny
}
