package adapter

import (
	"os/exec"
	"time"
)

// exitGrace is how long a program gets to end by itself, first after its input has ended and then after a signal.
const exitGrace = time.Second

// StartGroup starts a command that was made with a context. When that ends, the program and its children are asked to
// end, and after a moment killed. The channel is closed once all have gone, and cmd.ProcessState then has the outcome.
func StartGroup(cmd *exec.Cmd) (ended <-chan struct{}, err error) {
	cmd.WaitDelay = exitGrace
	ownGroup(cmd)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = cmd.Wait() // ProcessState has the outcome
		// A program that has ended may have left children behind.
		killGroup(cmd)
	}()
	return done, nil
}
