package adapter

import (
	"context"
	"os/exec"
	"time"
)

// exitGrace is how long a program gets to end by itself, first after its input has ended and then after a signal.
const exitGrace = time.Second

// Group is a program with all that it starts.
type Group struct {
	cmd *exec.Cmd
	// Exited is closed when the program itself has ended. The command's ProcessState then has the outcome.
	Exited chan struct{}
}

// StartGroup starts a command so that [Group.End] reaches its children too.
func StartGroup(cmd *exec.Cmd) (*Group, error) {
	cmd.WaitDelay = exitGrace
	ownGroup(cmd)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	g := &Group{cmd, make(chan struct{})}
	go func() {
		defer close(g.Exited)
		_ = cmd.Wait() // ProcessState has the outcome
	}()
	return g, nil
}

// End asks the group to end, and after a moment kills what is left of it.
func (g *Group) End() {
	terminateGroup(g.cmd.Process)
	g.awaitExit(context.Background())
	// A program that has ended may have left children behind.
	killGroup(g.cmd.Process)
	<-g.Exited
}

func (g *Group) awaitExit(ctx context.Context) bool {
	select {
	case <-g.Exited:
		return true
	case <-time.After(exitGrace):
	case <-ctx.Done():
	}
	return false
}
