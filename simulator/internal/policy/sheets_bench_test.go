package policy_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/sheettest"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// BenchmarkSchedule decides in the middle of a season, while games are on.
func BenchmarkSchedule(b *testing.B) {
	for _, size := range []sheettest.Size{{Channels: 40, Games: 2, Accounts: 100}, {Channels: 300, Games: 1000, Accounts: 100_000}} {
		path, err := sheettest.Write(b.TempDir(), size)
		if err != nil {
			b.Fatal(err)
		}
		scenario, err := scenarios.Loader{}.Load(path)
		if err != nil {
			b.Fatal(err)
		}
		queries := make([]policy.Query, 100)
		for i := range queries {
			id := subscribers.ID(fmt.Sprint("sub-", 1+i*size.Accounts/len(queries)))
			subscriber, _ := scenario.Subscribers.ByID(id)
			queries[i] = policy.Query{
				Subject: policy.Subject{Named: string(id), Subscriber: &subscriber}, Resource: policy.Resource{ID: fmt.Sprint("ch-", i*7%size.Channels)},
				Now: sheettest.Opening().AddDate(0, 0, size.Games/12).Add(time.Hour),
			}
		}
		b.Run(fmt.Sprint(size.Games, " rules"), func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				policy.Decide(scenario, queries[i%len(queries)])
			}
		})
	}
}
