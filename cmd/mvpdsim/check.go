package main

import "github.com/spf13/cobra"

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check COMMAND",
		Short: "Judge an app, a broker or a PDP by asking it questions",
		Long: `Asks your code questions, and says which rules it keeps. A failure shows what was wanted, what
happened, how it would hurt in production, and the messages.

Exit status: 0 passed, 1 failed, 2 wrong usage. A run fails too if it could not judge what it was
asked to, such as a rule that --only names.`,
		Args: knownSubcommand,
		RunE: func(*cobra.Command, []string) error {
			return usageErrorf("say what to check: app, broker or pdp")
		},
	}
	cmd.AddCommand(newCheckAppCommand(), newCheckBrokerCommand(), newCheckPDPCommand())
	return cmd
}
