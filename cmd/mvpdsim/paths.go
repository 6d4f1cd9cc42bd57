package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func newPathsCommand() *cobra.Command {
	var whose pathSetFlags
	cmd := &cobra.Command{
		Use:   "paths SCENARIO",
		Short: "List every decision path, each with a request that takes it",
		Long: `Lists each reason, rule, obligation and fault of a scenario, with a request that takes it or
with why none can. With --json each has the control calls to make first (setup), the XML to
POST to /xacml (request), the decision, reason and obligations to expect, and the outcomes that a
correct broker may give. A path whose endpoint is not authz, for a fault of a login or the broker,
has http in place of request.

With --for app it lists the outcomes that an app must handle, each with its calls of REST API V2.`,
		Example: `  mvpdsim paths default
  mvpdsim paths my.yaml --json > paths.json
  mvpdsim paths temp-pass --for app`,
		Args:    oneScenario,
		PreRunE: whose.resolve,
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := loadOne(cmd, args)
			if err != nil {
				return err
			}
			paths := simulator.PathsOf(scenario, whose.set)
			return show(cmd, paths, pathsPage(paths, whose.set))
		},
	}
	cmd.Flags().Bool("json", false, "print JSON, with each request and its setup")
	whose.add(cmd)
	addSettings(cmd, keySeed)
	return cmd
}

// pathSetFlags choose whose paths a command is about.
type pathSetFlags struct {
	whom      string
	allErrors bool
	// set is what resolve makes of them.
	set client.PathSet
}

func (f *pathSetFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.whom, "for", "broker", "`WHOSE` paths: a broker's through the MVPD, or with app an app's through the broker")
	cmd.Flags().BoolVar(&f.allErrors, "all-errors", false, "with --for app, add the errors that only an injected fault or a malformed call gives")
}

func (f *pathSetFlags) resolve(*cobra.Command, []string) error {
	switch f.set = client.BrokerPaths; {
	case f.whom == "app" && f.allErrors:
		f.set = client.AppPathsWithAllErrors
	case f.whom == "app":
		f.set = client.AppPaths
	case f.whom != "broker":
		return usageErrorf("--for: %q is neither app nor broker", f.whom)
	case f.allErrors:
		return usageErrorf("--all-errors goes with --for app")
	}
	return nil
}

func pathsPage(paths []client.Path, set client.PathSet) (page report.Page) {
	if set == client.BrokerPaths {
		page.Row("PATH", "ANSWER", "REQUEST")
	} else {
		page.Row("PATH", "LAST CALL", "MEANS")
	}
	var unreachable, undecided []client.Path
	for _, path := range paths {
		switch {
		case path.Undecided:
			undecided = append(undecided, path)
		case !path.Reachable:
			unreachable = append(unreachable, path)
		case set != client.BrokerPaths:
			page.Row(string(path.ID), pathQuestion(path), path.Description)
		case len(path.Setup) > 0:
			page.Row(string(path.ID), pathAnswer(path), pathQuestion(path)+", after "+text.Count(len(path.Setup), "setup call"))
		default:
			page.Row(string(path.ID), pathAnswer(path), pathQuestion(path))
		}
	}
	addObstacles(&page, "UNREACHABLE", unreachable)
	addObstacles(&page, "UNDECIDED", undecided)
	page.Row()
	page.Linef("%d of %s can be taken. --json gives each request and its setup.", len(paths)-len(unreachable)-len(undecided), text.Count(len(paths), "path"))
	return page
}

func addObstacles(page *report.Page, heading string, paths []client.Path) {
	if len(paths) > 0 {
		page.Row()
		page.Row(heading, "WHY")
	}
	for _, path := range paths {
		page.Row(string(path.ID), path.Why)
	}
}

func pathAnswer(path client.Path) string {
	answer := string(path.Decision)
	for _, id := range path.Obligations {
		answer += " +" + string(id)
	}
	if path.Failure != "" {
		answer += " fails: " + string(path.Failure)
	}
	return cmp.Or(strings.TrimSpace(answer), "delayed")
}

func pathQuestion(path client.Path) string {
	if n := len(path.HTTP); n > 0 {
		route, _, _ := strings.Cut(path.HTTP[n-1].URL, "?")
		return path.HTTP[n-1].Method + " " + route
	}
	question := cmp.Or(string(path.Subscriber), "no subject") + " asks for " + path.Resource
	add := func(used bool, words, value string) {
		if used {
			question += ", " + words + " " + value
		}
	}
	add(path.Rating != "", "rated", string(path.Rating))
	add(path.IP.IsValid(), "from", path.IP.String())
	add(path.Action != "", "action", path.Action)
	add(path.Requestor != "", "requestor", path.Requestor)
	add(path.SignAs != "", "signed by", path.SignAs)
	return question
}
