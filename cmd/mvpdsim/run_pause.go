package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// pause returns what --step or --pace does between steps, or nil.
func (o *runOptions) pause(cmd *cobra.Command, sources []string) (func(context.Context) error, error) {
	switch {
	case o.pace < 0:
		return nil, usageErrorf("--pace: %s is less than no time", o.pace)
	case o.pace > 0:
		return func(ctx context.Context) error { return sleep(ctx, o.pace) }, nil
	case !o.step:
		return nil, nil
	case slices.Contains(sources, standardInput):
		return nil, usageErrorf("--step reads keys from standard input, so the scenario cannot come from there: use a file, or --pace")
	case isTerminal(os.Stdin):
		return func(ctx context.Context) error { return awaitKey(ctx, cmd.ErrOrStderr()) }, nil
	}
	// A pipe has lines for keys. At its end nobody is left to wait for.
	lines := bufio.NewScanner(cmd.InOrStdin())
	return func(ctx context.Context) error {
		_, err := await(ctx, lines.Scan)
		return err
	}, nil
}

func isTerminal(stream io.Writer) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func awaitKey(ctx context.Context, prompt io.Writer) error {
	terminal := int(os.Stdin.Fd())
	before, err := term.MakeRaw(terminal)
	if err != nil {
		return fmt.Errorf("--step cannot read keys: %w", err)
	}
	defer func() { _ = term.Restore(terminal, before) }() // it fails only when the terminal is gone
	if isTerminal(prompt) {
		const hint = "  [any key goes on, q ends]"
		_, _ = io.WriteString(prompt, hint)
		defer fmt.Fprintf(prompt, "\r%*s\r", len(hint), "")
	}
	goOn, err := await(ctx, func() bool {
		// An arrow key or a presenter's remote sends several bytes, and is one key.
		var key [32]byte
		n, _ := os.Stdin.Read(key[:])
		const ctrlC, ctrlD = 3, 4 // in raw mode they are only keys
		return n > 0 && !slices.Contains([]byte{'q', ctrlC, ctrlD}, key[0])
	})
	if err == nil && !goOn {
		return context.Canceled
	}
	return err
}

// await waits for a read, which cannot itself be interrupted.
func await(ctx context.Context, read func() bool) (bool, error) {
	done := make(chan bool, 1)
	go func() { done <- read() }()
	select {
	case ok := <-done:
		return ok, nil
	case <-ctx.Done():
		return false, ctx.Err()
	}
}
