package adapter

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"time"
)

// program is an adapter that reads a question a line, and writes an answer a line, in any order.
type program struct {
	cmd   *exec.Cmd
	input io.WriteCloser
	end   context.CancelFunc
	ended <-chan struct{}

	mu sync.Mutex
	// written is closed once the latest question is written, which keeps the questions in order.
	written chan struct{}
	// open has the receiver of each question that has no answer yet.
	open map[int]func(answer []byte, err error)
	// broken says why no more answers can come.
	broken error
}

// startProgram runs a command with MVPDSIM_URL in its environment.
func startProgram(ctx context.Context, remote Remote, simulatorURL string) (*program, error) {
	// StdoutPipe would be closed by Wait, with the last answer perhaps still in it.
	output, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	p := &program{open: map[int]func([]byte, error){}, written: make(chan struct{})}
	close(p.written)
	ctx, p.end = context.WithCancel(ctx)
	p.cmd = exec.CommandContext(ctx, remote.Command[0], remote.Command[1:]...)
	p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = append(os.Environ(), "MVPDSIM_URL="+simulatorURL), theirs, remote.Stderr
	if p.input, err = p.cmd.StdinPipe(); err == nil {
		p.ended, err = StartGroup(p.cmd)
	}
	if err != nil {
		p.end()
		_ = output.Close() // nothing was written to it
		return nil, fmt.Errorf("the adapter cannot be started: %w", err)
	}
	go func() {
		<-p.ended
		// Its last answer may be on the way, and a child that has left its group may hold the output open.
		time.AfterFunc(exitGrace, func() { _ = output.Close() })
	}()
	go func() { p.fail(p.readAnswers(output)) }()
	return p, nil
}

func (p *program) close() {
	_ = p.input.Close() // Wait may have closed it
	time.AfterFunc(exitGrace, p.end)
	<-p.ended
}

func (p *program) send(id int, question []byte, receive func([]byte, error)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.broken != nil {
		receive(nil, p.broken)
		return
	}
	previous, written := p.written, make(chan struct{})
	p.open[id], p.written = receive, written
	go func() {
		defer close(written)
		<-previous
		// A program that has ended takes no input, and what it printed or its exit status says more than this error.
		_, _ = p.input.Write(question)
	}()
}

func (p *program) readAnswers(output io.Reader) error {
	scanner := bufio.NewScanner(output)
	scanner.Buffer(nil, longestAnswer)
	for scanner.Scan() {
		if err := p.deliver(scanner.Bytes()); err != nil {
			return err
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return errors.New("the adapter printed a line of over 1 MiB: write only answers to standard output, each ended by a newline")
	}
	select {
	case <-p.ended:
		return fmt.Errorf("the adapter ended with no answer (%s): its standard error may say why. "+
			"It must catch the exceptions of the code that it wraps, and answer until standard input ends", p.cmd.ProcessState)
	case <-time.After(exitGrace):
		return errors.New("the adapter closed its standard output: keep it open, and answer there until standard input ends")
	}
}

func (p *program) deliver(line []byte) error {
	if len(trim(line)) == 0 {
		return nil
	}
	id, err := answerID(line)
	if err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	receive, asked := p.open[id]
	if !asked {
		return strayAnswer(id)
	}
	delete(p.open, id)
	receive(line, nil)
	return nil
}

func (p *program) fail(cause error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.broken = cause
	for _, receive := range p.open {
		receive(nil, cause)
	}
}
