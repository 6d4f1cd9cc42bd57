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
		return func(ctx context.Context) error { return await(ctx, func() { time.Sleep(o.pace) }) }, nil
	case !o.step:
		return nil, nil
	case slices.Contains(sources, standardInput):
		return nil, usageErrorf("--step reads keys from standard input, so the scenario cannot come from there: use a file, or --pace")
	case isTerminal(os.Stdin):
		return func(ctx context.Context) error { return awaitKey(ctx, cmd.ErrOrStderr()) }, nil
	}
	// A pipe has lines for keys. At its end nobody is left to wait for.
	lines := bufio.NewScanner(cmd.InOrStdin())
	return func(ctx context.Context) error { return await(ctx, func() { lines.Scan() }) }, nil
}

func isTerminal(stream io.Writer) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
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
	// An arrow key or a presenter's remote sends several bytes, and is one key.
	var key [32]byte
	var n int
	const ctrlC, ctrlD = 3, 4 // in raw mode they are only keys
	if await(ctx, func() { n, _ = os.Stdin.Read(key[:]) }) != nil || n == 0 || slices.Contains([]byte{'q', ctrlC, ctrlD}, key[0]) {
		return context.Canceled
	}
	return nil
}
