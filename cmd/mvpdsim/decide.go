package main

import (
	"cmp"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func newDecideCommand() *cobra.Command {
	var question client.Question
	var at string
	cmd := &cobra.Command{
		Use:   "decide SCENARIO --subscriber ID --resource ID",
		Short: "Explain one decision, with no server",
		Long: `Prints what a scenario answers when a subscriber asks for a resource, and each check that led
there. Logins and faults play no part. A Deny is a result, so it exits 0 too.`,
		Example: `  mvpdsim decide default --subscriber bob --resource Cinema
  mvpdsim decide default --subscriber carol --resource NewsNow --rating TV-MA --json
  mvpdsim decide my.yaml --subscriber alice --resource LocalOne --ip 192.0.2.4 --at 2030-01-31T20:00:00Z`,
		Args: oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error { return decide(cmd, args, question, at) },
	}
	flags := cmd.Flags()
	flags.StringVar((*string)(&question.Subscriber), "subscriber", "", "the subscriber's `ID`")
	flags.StringVar(&question.Resource, "resource", "", "the resource's `ID` or alias, or an MRSS document")
	flags.StringVar(&question.Rating, "rating", "", "a `RATING` sent with the request, such as TV-14")
	flags.StringVar(&question.IP, "ip", "", "the viewer's `ADDRESS`")
	flags.StringVar(&question.Action, "action", "", "the XACML `ACTION` (default VIEW)")
	flags.StringVar(&question.Requestor, "requestor", "", "`ID` of the programmer on whose behalf the broker asks")
	flags.StringVar(&at, "at", "", "the clock's `TIME`, in UTC unless it names a zone (default now)")
	flags.Bool("json", false, "print JSON")
	cobra.CheckErr(cmd.MarkFlagRequired("subscriber"))
	cobra.CheckErr(cmd.MarkFlagRequired("resource"))
	addSettings(cmd, keySeed)
	return cmd
}

func decide(cmd *cobra.Command, args []string, question client.Question, at string) error {
	now, err := sheet.ParseTime(at)
	if at == "" {
		now = time.Now()
	} else if err != nil {
		return usageErrorf("--at: %q is not an RFC 3339 time, such as 2030-01-31T20:00:00Z, or a time in UTC, such as 2030-01-31 20:00", at)
	}
	scenario, err := loadOne(cmd, args)
	if err != nil {
		return err
	}
	if err := checkRating(scenario, question.Rating, now); err != nil {
		return usageErrorf("--rating: %w", err)
	}
	verdict, err := simulator.Decide(scenario, question, now)
	if err != nil {
		return usageErrorf("--%w", err) // it begins with the name of the field, which is the flag's
	}
	return show(cmd, verdict, verdictPage(verdict))
}

// checkRating refuses what the scenario would refuse in a request, which has more spellings than a file.
func checkRating(scenario *scenarios.Scenario, rating string, now time.Time) error {
	alone, err := simulator.Decide(scenario, client.Question{Rating: rating}, now)
	if err == nil && alone.Reason == scenarios.ReasonMalformedRequest {
		_, err = subscribers.ParseRating(rating)
	}
	return err
}

func verdictPage(verdict scenarios.Verdict) (page report.Page) {
	page.Linef("%s (%s)", verdict.Decision, verdict.Reason)
	page.Field("rule", verdict.Rule)
	if verdict.Decision == scenarios.Indeterminate {
		page.Field("status", string(verdict.Status))
	}
	if verdict.Message != string(scenarios.StatusOK) {
		page.Field("message", verdict.Message)
	}
	var obligations []string
	for _, id := range verdict.Obligations {
		obligations = append(obligations, string(id))
	}
	page.Field("obligations", cmp.Or(strings.Join(obligations, ", "), "none"))
	if verdict.TTLSeconds > 0 {
		page.Field("ttl", scenarios.TTL(time.Duration(verdict.TTLSeconds)*time.Second).String())
	}
	page.Row()
	for _, check := range verdict.Explanation {
		page.Row("  "+string(check.Outcome), string(check.Name), check.Detail)
	}
	return page
}
