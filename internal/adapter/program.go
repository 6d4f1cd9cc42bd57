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
	"sync"
	"time"
)

// program is an adapter that reads a question a line, and writes an answer a line, in any order.
type program struct {
	group *Group
	input io.WriteCloser
	// written is closed once the latest question is written, which keeps the questions in order.
	written chan struct{}
	close   func()

	mu sync.Mutex
	// open has a place for the answer to each question that has none yet.
	open map[int]chan []byte

	// broken is closed when no more answers can come, and err then says why.
	broken chan struct{}
	err    error
}

// startProgram runs a command with MVPDSIM_URL in its environment.
func startProgram(ctx context.Context, remote Remote, simulatorURL string) (*program, error) {
	cmd := exec.Command(remote.Command[0], remote.Command[1:]...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "MVPDSIM_URL="+simulatorURL), remote.Stderr
	// StdoutPipe would be closed by Wait, with the last answer perhaps still in it.
	output, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	cmd.Stdout = theirs
	p := &program{open: map[int]chan []byte{}, written: make(chan struct{}), broken: make(chan struct{})}
	close(p.written)
	if p.input, err = cmd.StdinPipe(); err == nil {
		p.group, err = StartGroup(cmd)
	}
	if err != nil {
		_ = output.Close() // nothing was written to it
		return nil, fmt.Errorf("the adapter cannot be started: %w", err)
	}
	p.close = sync.OnceFunc(func() {
		_ = p.input.Close() // Wait may have closed it
		p.group.awaitExit(ctx)
		p.group.End()
		_ = output.Close() // it was only read
	})
	context.AfterFunc(ctx, p.close)
	go func() {
		<-p.group.Exited
		// Its last answer may be on the way, and a child of it may hold the output open.
		time.AfterFunc(exitGrace, func() { _ = output.Close() })
	}()
	go func() {
		p.err = p.readAnswers(output)
		close(p.broken)
	}()
	return p, nil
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
	if !p.group.awaitExit(context.Background()) {
		return errors.New("the adapter closed its standard output: keep it open, and answer there until standard input ends")
	}
	return fmt.Errorf("the adapter ended with no answer (%s): its standard error may say why. "+
		"It must catch the exceptions of the code that it wraps, and answer until standard input ends", p.group.cmd.ProcessState)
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
	answer, asked := p.open[id]
	if !asked {
		return strayAnswer(id)
	}
	delete(p.open, id)
	answer <- bytes.Clone(line)
	return nil
}

func (p *program) send(ctx context.Context, id int, question []byte) func() ([]byte, error) {
	answer, written := make(chan []byte, 1), make(chan struct{})
	p.mu.Lock()
	previous := p.written
	p.open[id], p.written = answer, written
	p.mu.Unlock()
	go func() {
		defer close(written)
		<-previous
		// A program that has ended takes no input, and what it printed or its exit status says more than this error.
		_, _ = p.input.Write(question)
	}()
	return func() ([]byte, error) {
		select {
		case line := <-answer:
			return line, nil
		case <-p.broken:
			if len(answer) > 0 {
				return <-answer, nil
			}
			return nil, p.err
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
