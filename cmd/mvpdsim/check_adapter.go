package main

import (
	"net"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/simulator/check"
)

func addAdapterFlag(cmd *cobra.Command) {
	cmd.Flags().String("adapter", "", "POST the questions to this `URL`, and start no program")
}

// adapterOf returns the adapter that --adapter or the command names. It also checks --listen, where the adapter will call.
func adapterOf(cmd *cobra.Command, command []string) (check.Remote, error) {
	url, listen := cmd.Flag("adapter").Value.String(), cmd.Flag("listen").Value.String()
	remote := check.Remote{Command: command, URL: url, Stderr: cmd.ErrOrStderr()}
	switch _, _, err := net.SplitHostPort(listen); {
	case len(command) == 0 && url == "":
		return remote, usageErrorf("give the adapter: its command after --, or its URL with --adapter")
	case len(command) > 0 && url != "":
		return remote, usageErrorf("give the adapter's command or --adapter, not both")
	case url != "" && !isWebURL(url):
		return remote, usageErrorf("--adapter: give a URL such as http://127.0.0.1:9000/check; a command goes after --")
	case err != nil:
		return remote, usageErrorf("--listen: %q is not of the form HOST:PORT", listen)
	}
	surviveClosedOutput()
	return remote, nil
}
