package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/simulator/check"
)

// adapterFlag is the flag --adapter of the checks that take a command after "--".
type adapterFlag struct{ url string }

func addAdapterFlag(cmd *cobra.Command) *adapterFlag {
	f := new(adapterFlag)
	cmd.Flags().StringVar(&f.url, "adapter", "", "POST the questions to this `URL`, and start no program")
	return f
}

// remote returns the adapter that the flag or the command names.
func (f *adapterFlag) remote(cmd *cobra.Command, command []string) (check.Remote, error) {
	remote := check.Remote{Command: command, URL: f.url, Stderr: cmd.ErrOrStderr()}
	switch {
	case len(command) == 0 && f.url == "":
		return remote, usageErrorf("give the adapter: its command after --, or its URL with --adapter")
	case len(command) > 0 && f.url != "":
		return remote, usageErrorf("give the adapter's command or --adapter, not both")
	case f.url != "" && !isWebURL(f.url):
		return remote, usageErrorf("--adapter: give a URL such as http://127.0.0.1:9000/check; a command goes after --")
	}
	for _, argument := range command {
		noteInput(argument)
	}
	// A closed output must not end this process before it has ended the adapter. Ignoring the signal would pass on to the adapter.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	return remote, nil
}
