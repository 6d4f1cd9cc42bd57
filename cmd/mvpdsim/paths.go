package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func newPathsCommand() *cobra.Command {
	var asJSON bool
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
		Args: oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			set, err := whose.set()
			if err != nil {
				return err
			}
			scenario, err := loadScenario(cmd, args[0])
			if err != nil {
				return err
			}
			if asJSON {
				return writeJSON(cmd.OutOrStdout(), simulator.PathsOf(scenario, set))
			}
			return writePaths(cmd.OutOrStdout(), simulator.PathsOf(scenario, set), set)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON, with each request and its setup")
	whose.add(cmd)
	addSourceFlags(cmd)
	return cmd
}

// pathSetFlags choose whose paths a command is about.
type pathSetFlags struct {
	whom      string
	allErrors bool
}

func (f *pathSetFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.whom, "for", "broker", "`WHOSE` paths: a broker's through the MVPD, or with app an app's through the broker")
	cmd.Flags().BoolVar(&f.allErrors, "all-errors", false, "with --for app, add the errors that only an injected fault or a malformed call gives")
}

func (f *pathSetFlags) set() (client.PathSet, error) {
	switch {
	case f.whom == "app" && f.allErrors:
		return client.AppPathsWithAllErrors, nil
	case f.whom == "app":
		return client.AppPaths, nil
	case f.whom != "broker":
		return 0, usageErrorf("--for: %q is neither app nor broker", f.whom)
	case f.allErrors:
		return 0, usageErrorf("--all-errors goes with --for app")
	}
	return client.BrokerPaths, nil
}

func writePaths(w io.Writer, paths []client.Path, set client.PathSet) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	heading, second, third := "PATH\tANSWER\tREQUEST", pathAnswer, pathRequest
	if set != client.BrokerPaths {
		heading, second, third = "PATH\tLAST CALL\tMEANS", pathQuestion, func(path client.Path) string { return path.Description }
	}
	fmt.Fprintln(table, heading)
	var unreachable, undecided []client.Path
	for _, path := range paths {
		switch {
		case path.Reachable:
			fmt.Fprintf(table, "%s\t%s\t%s\n", printable(string(path.ID)), printable(second(path)), printable(third(path)))
		case path.Undecided:
			undecided = append(undecided, path)
		default:
			unreachable = append(unreachable, path)
		}
	}
	writeObstacles(table, "UNREACHABLE", unreachable)
	writeObstacles(table, "UNDECIDED", undecided)
	fmt.Fprintf(table, "\n%d of %s can be taken. --json gives each request and its setup.\n",
		len(paths)-len(unreachable)-len(undecided), counted(len(paths), "path"))
	return table.Flush()
}

func writeObstacles(table io.Writer, heading string, paths []client.Path) {
	if len(paths) > 0 {
		fmt.Fprintf(table, "\n%s\tWHY\n", heading)
	}
	for _, path := range paths {
		fmt.Fprintf(table, "%s\t%s\n", printable(string(path.ID)), printable(path.Why))
	}
}

func pathAnswer(path client.Path) string {
	var parts []string
	if path.Decision != "" {
		parts = append(parts, string(path.Decision))
	}
	for _, id := range path.Obligations {
		parts = append(parts, "+"+string(id))
	}
	if path.Failure != "" {
		parts = append(parts, "fails: "+string(path.Failure))
	}
	return cmp.Or(strings.Join(parts, " "), "delayed")
}

func pathRequest(path client.Path) string {
	summary := pathQuestion(path)
	if len(path.Setup) > 0 {
		summary += ", after " + counted(len(path.Setup), "setup call")
	}
	return summary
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
