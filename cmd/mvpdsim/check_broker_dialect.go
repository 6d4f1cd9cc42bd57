package main

import (
	"errors"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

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
