package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/check"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func newAuditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Hold the traffic of an app or a broker to what Adobe asks of it",
		Long: `Asks a running simulator which rules its clients have broken. Run your own tests against it first.
It judges all that the process has seen: every sandbox, deleted ones too, and what came before
a reset. With a sandbox's URL it judges that sandbox alone, since it was made.

Exit status: 0 passed, 1 failed, 2 wrong usage. An audit that saw no call, or only refused
calls, has failed.`,
		Example: `  mvpdsim audit --url http://127.0.0.1:8080
  mvpdsim audit --url http://127.0.0.1:8080/sandbox/ci --fail-on should --junit audit.xml`,
		Args: noArguments,
	}
	all := cmd.Flags().Bool("all", false, "judge the whole process, also when the URL is a sandbox's")
	addSettings(cmd, clientSettings...)
	var audit auditDocument
	flags := judgeBy(cmd, check.AuditRules(), func(ctx context.Context, _ []string, options check.Options) (*check.Report, error) {
		sim, err := newClient(cmd)
		if err != nil {
			return nil, err
		}
		read := sim.FindingsSinceStart
		if *all {
			read = sim.AllFindings
		}
		found, err := read(ctx)
		if err != nil {
			return nil, callError(sim.URL(), err)
		}
		return audit.judge(ctx, sim, found, options)
	})
	flags.document = audit.with
	return cmd
}

// auditDocument is the report of --json.
type auditDocument struct {
	Findings []client.Finding `json:"findings"`
	// LeftOut counts the breaches outside the sandbox that was judged.
	LeftOut int64 `json:"left_out"`
	report.Document
	// Coverage is there for exec alone.
	Coverage *client.Coverage `json:"coverage,omitempty"`
}

func (d *auditDocument) judge(ctx context.Context, sim *client.Client, found client.Findings, options check.Options) (*check.Report, error) {
	d.Findings, d.LeftOut = slices.Clone(found.Findings), found.LeftOut
	options.Progress = nil // the report follows at once
	return check.RunAudit(ctx, sim, found, options)
}

// with adds the verdict, and keeps the findings of the rules that were picked.
func (d *auditDocument) with(result *check.Report) any {
	d.Document = result.Document()
	d.Findings = slices.DeleteFunc(d.Findings, func(f client.Finding) bool {
		return !slices.ContainsFunc(result.Rules, func(rule report.Rule) bool { return string(rule.ID) == string(f.Rule) })
	})
	return d
}
