package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

type decideOptions struct {
	question client.Question
	at       string
	json     bool
}

func newDecideCommand() *cobra.Command {
	var options decideOptions
	cmd := &cobra.Command{
		Use:   "decide SCENARIO --subscriber ID --resource ID",
		Short: "Explain one decision, with no server",
		Long: `Prints what a scenario answers when a subscriber asks for a resource, and each check that led
there. Logins and faults play no part. A Deny is a result, so it exits 0 too.`,
		Example: `  mvpdsim decide default --subscriber bob --resource Cinema
  mvpdsim decide default --subscriber carol --resource NewsNow --rating TV-MA --json
  mvpdsim decide my.yaml --subscriber alice --resource LocalOne --ip 192.0.2.4 --at 2030-01-31T20:00:00Z`,
		Args: oneScenario,
		RunE: options.run,
	}
	flags, question := cmd.Flags(), &options.question
	flags.StringVar((*string)(&question.Subscriber), "subscriber", "", "the subscriber's `ID`")
	flags.StringVar(&question.Resource, "resource", "", "the resource's `ID` or alias, or an MRSS document")
	flags.StringVar(&question.Rating, "rating", "", "a `RATING` sent with the request, such as TV-14")
	flags.StringVar(&question.IP, "ip", "", "the viewer's `ADDRESS`")
	flags.StringVar(&question.Action, "action", "", "the XACML `ACTION` (default VIEW)")
	flags.StringVar(&question.Requestor, "requestor", "", "`ID` of the programmer on whose behalf the broker asks")
	flags.StringVar(&options.at, "at", "", "the clock's `TIME`, in UTC unless it names a zone (default now)")
	flags.BoolVar(&options.json, "json", false, "print JSON")
	cobra.CheckErr(cmd.MarkFlagRequired("subscriber"))
	cobra.CheckErr(cmd.MarkFlagRequired("resource"))
	addSourceFlags(cmd)
	return cmd
}

func (o *decideOptions) run(cmd *cobra.Command, args []string) error {
	now := time.Now()
	if o.at != "" {
		var err error
		now, err = sheet.ParseTime(o.at)
		if err != nil {
			return usageErrorf("--at: %q is not an RFC 3339 time, such as 2030-01-31T20:00:00Z, or a time in UTC, such as 2030-01-31 20:00", o.at)
		}
	}
	scenario, err := loadScenario(cmd, args[0])
	if err != nil {
		return err
	}
	if err := checkRating(scenario, o.question.Rating, now); err != nil {
		return usageErrorf("--rating: %w", err)
	}
	verdict, err := simulator.Decide(scenario, o.question, now)
	if err != nil {
		return usageErrorf("--%w", err) // it begins with the name of the field, which is the flag's
	}
	if o.json {
		return writeJSON(cmd.OutOrStdout(), verdict)
	}
	return writeVerdict(cmd.OutOrStdout(), verdict)
}

// checkRating refuses what the scenario would refuse in a request, which has more spellings than a file.
func checkRating(scenario *scenarios.Scenario, rating string, now time.Time) error {
	alone, err := simulator.Decide(scenario, client.Question{Rating: rating}, now)
	if err == nil && alone.Reason == scenarios.ReasonMalformedRequest {
		_, err = subscribers.ParseRating(rating)
	}
	return err
}

func writeVerdict(w io.Writer, verdict scenarios.Verdict) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s (%s)\n", verdict.Decision, verdict.Reason)
	term := func(name, value string) {
		if value != "" {
			fmt.Fprintf(table, "%s:\t%s\n", name, printable(value))
		}
	}
	term("rule", verdict.Rule)
	if verdict.Decision == scenarios.Indeterminate {
		term("status", string(verdict.Status))
	}
	if verdict.Message != string(scenarios.StatusOK) {
		term("message", verdict.Message)
	}
	var obligations []string
	for _, id := range verdict.Obligations {
		obligations = append(obligations, string(id))
	}
	term("obligations", cmp.Or(strings.Join(obligations, ", "), "none"))
	if verdict.TTLSeconds > 0 {
		term("ttl", scenarios.TTL(time.Duration(verdict.TTLSeconds)*time.Second).String())
	}
	fmt.Fprintln(table)
	for _, check := range verdict.Explanation {
		fmt.Fprintf(table, "  %s\t%s\t%s\n", check.Outcome, check.Name, printable(check.Detail))
	}
	return table.Flush()
}
