package adapter

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

// exitGrace is how long a program gets to end by itself, first after its input has ended and then after a signal.
const exitGrace = time.Second

// process is an adapter that reads a question a line, and writes an answer a line.
type process struct {
	cmd    *exec.Cmd
	input  io.WriteCloser
	output *os.File
	// lines is closed when the output ends, and readErr then says why.
	lines   chan []byte
	readErr error
	// exited is closed when the program has ended, and closing by Close.
	exited, closing chan struct{}
}

// Start runs a program with MVPDSIM_URL in its environment. Closing the transport ends it, and all that it started.
func Start(command []string, mvpdURL string, stderr io.Writer) (Transport, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Env, cmd.Stderr, cmd.WaitDelay = append(os.Environ(), "MVPDSIM_URL="+mvpdURL), stderr, exitGrace
	ownGroup(cmd)
	// StdoutPipe would be closed by Wait, with the last answer perhaps still in it.
	output, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	cmd.Stdout = theirs
	input, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		_ = output.Close() // nothing was written to it
		return nil, fmt.Errorf("the adapter cannot be started: %w", err)
	}
	p := &process{cmd: cmd, input: input, output: output, lines: make(chan []byte), exited: make(chan struct{}), closing: make(chan struct{})}
	go p.readLines()
	go func() {
		defer close(p.exited)
		_ = cmd.Wait() // ProcessState has the outcome
	}()
	return p, nil
}

func (p *process) readLines() {
	defer close(p.lines)
	scanner := bufio.NewScanner(p.output)
	scanner.Buffer(nil, longestAnswer)
	for scanner.Scan() {
		if len(bytes.TrimSpace(scanner.Bytes())) == 0 {
			continue
		}
		select {
		case p.lines <- bytes.Clone(scanner.Bytes()):
		case <-p.closing:
		}
	}
	p.readErr = scanner.Err()
}

func (p *process) Exchange(ctx context.Context, question []byte) ([]byte, error) {
	// A program that has ended takes no input, and what it printed or its exit status says more than this error.
	_, _ = p.input.Write(question)
	var drained <-chan time.Time
	for exited := p.exited; ; {
		select {
		case line, open := <-p.lines:
			if open {
				return line, nil
			}
			if errors.Is(p.readErr, bufio.ErrTooLong) {
				return nil, errors.New("the adapter printed a line of over 1 MiB: write only answers to standard output, each ended by a newline")
			}
			return nil, p.ended()
		case <-exited:
			// Its last answer may be on the way, and a child of it may hold the output open.
			exited, drained = nil, time.After(exitGrace)
		case <-drained:
			return nil, p.ended()
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (p *process) ended() error {
	if !p.awaitExit() {
		return errors.New("the adapter closed its standard output: keep it open, and answer there until standard input ends")
	}
	return fmt.Errorf("the adapter ended with no answer (%s): its standard error may say why. It must answer until standard input ends, "+
		`and turn the broker's exceptions into the outcome "error"`, p.cmd.ProcessState)
}

func (p *process) awaitExit() bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(exitGrace):
		return false
	}
}

func (p *process) Close() {
	close(p.closing)
	_ = p.input.Close() // Wait may have closed it
	if !p.awaitExit() {
		terminateGroup(p.cmd.Process)
		p.awaitExit()
	}
	// A program that has ended may have left children behind.
	killGroup(p.cmd.Process)
	<-p.exited
	_ = p.output.Close() // it was only read
}
