package main

import (
	"errors"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// readKnownFailures reads one case id a line. A # starts a comment.
func readKnownFailures(path string) (ids []string, err error) {
	if path == "" {
		return nil, nil
	}
	data, err := readSmallFile(path)
	if err != nil {
		return nil, usageErrorf("--known: %v", err)
	}
	for line := range strings.Lines(string(data)) {
		line, _, _ = strings.Cut(line, "#")
		ids = append(ids, strings.Fields(line)...)
	}
	return ids, nil
}

// knownFailureError makes a mistyped id in the file a mistake of usage. Other errors stay as they are.
func knownFailureError(path string, err error) error {
	unknown, ok := errors.AsType[*report.UnknownCaseError](err)
	if !ok {
		return err
	}
	var ids []string
	for _, id := range unknown.Cases {
		ids = append(ids, string(id))
	}
	return usageErrorf("--known: %s: %v%s", printable(path), unknown, didYouMean(string(unknown.ID), ids))
}

// readDialect reads a scenario, or a file that holds only its dialect, with or without the key "dialect".
func readDialect(path string) (*scenarios.Scenario, error) {
	if path == "" {
		return nil, nil
	}
	data, err := readSmallFile(path)
	var keys map[string]yaml.Node
	if err == nil {
		err = yaml.Unmarshal(data, &keys)
	}
	// The loader also knows the built-in scenarios, and words what is wrong with a file.
	if _, whole := keys["version"]; whole || err != nil {
		return scenarios.Loader{}.Load(path)
	}
	// The file's text goes below one key, so that a mistake keeps its place but for one line and one column.
	head := "dialect:"
	if _, keyed := keys["dialect"]; keyed {
		head = "<<:"
	}
	body := regexp.MustCompile(`(?m)^---\s*?$`).ReplaceAllString(string(data), "")
	document := strings.ReplaceAll(head+"\n"+body, "\n", "\n ") + "\nversion: 1\n"
	if _, named := keys["mvpd"]; !named {
		document += "mvpd: {id: CheckCable}\n"
	}
	scenario, err := scenarios.Loader{}.Read(path, strings.NewReader(document))
	if mistakes, ok := errors.AsType[scenarios.Mistakes](err); ok {
		for i := range mistakes {
			mistakes[i].Line, mistakes[i].Column = max(0, mistakes[i].Line-1), max(0, mistakes[i].Column-1)
		}
	}
	return scenario, err
}
