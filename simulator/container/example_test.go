package container_test

import (
	"context"
	"fmt"

	"github.com/testcontainers/testcontainers-go"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/container"
)

func ExampleRun() {
	ctx := context.Background()
	sim, err := container.Run(ctx, "mvpdsim", container.WithScenario("minimal"))
	defer func() { _ = testcontainers.TerminateContainer(sim) }()
	if err != nil {
		fmt.Println(err)
		return
	}
	control, err := sim.Client(ctx)
	if err != nil {
		fmt.Println(err)
		return
	}
	verdict, err := control.MVPD("MiniCable").Decide(ctx, client.Question{Subscriber: "alice", Resource: "NewsNow"})
	fmt.Println(verdict.Decision, err)
}
