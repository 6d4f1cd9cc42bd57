package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// configFile holds the settings of a --config file, as they were typed. Viper's own readers
// would lose their lines, and turn the token 02134 into 1116.
type configFile map[settingKey]configEntry

type configEntry struct {
	place string
	texts []string
}

// forViper gives each value the type that its flag has.
func (f configFile) forViper() map[string]any {
	values := map[string]any{}
	for key, entry := range f {
		values[string(key)] = entry.texts[0]
		if declaredSettings()[key].list {
			values[string(key)] = entry.texts
		}
	}
	return values
}

func readConfigFile(path string) (configFile, error) {
	data, err := readSmallFile(path)
	if err != nil {
		return nil, err
	}
	return parseConfigFile(path, data)
}

func parseConfigFile(path string, data []byte) (configFile, error) {
	parse := parseYAML
	if strings.EqualFold(filepath.Ext(path), ".toml") {
		parse = parseTOML
	}
	root, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	place := func(node *yaml.Node) string {
		if node.Line == 0 {
			return path
		}
		return fmt.Sprintf("%s:%d:%d", path, node.Line, node.Column)
	}
	if root.Kind != yaml.MappingNode {
		return nil, fmt.Errorf("%s: expected settings, such as the line \"listen: 127.0.0.1:8080\"", place(root))
	}
	file, seen := configFile{}, map[settingKey]bool{}
	var problems []error
	for pair := range slices.Chunk(root.Content, 2) {
		key := settingKey(strings.ToLower(strings.ReplaceAll(strings.TrimSpace(pair[0].Value), "_", "-")))
		declared, known := declaredSettings()[key]
		texts, plain := textsOf(pair[1], declared.list)
		switch {
		case !known || key == keyConfig:
			problems = append(problems, fmt.Errorf("%s: unknown setting %q%s", place(pair[0]), pair[0].Value, hintForKey(key)))
		case seen[key]:
			problems = append(problems, fmt.Errorf("%s: %s is set twice", place(pair[0]), key))
		case !plain:
			problems = append(problems, fmt.Errorf("%s: %s: expected a plain value; put it in quotes if it has brackets", place(pair[1]), key))
		// YAML takes #abc for a comment and !abc for a tag, which must not leave the control API open.
		case key == keyAdminToken && pair[1].Value == "" && pair[1].Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) == 0:
			problems = append(problems, usageErrorf("%s: %s: the token is empty: put it in quotes, or remove the key", place(pair[0]), key))
		case len(texts) > 0:
			if declared.path {
				resolvePaths(texts, filepath.Dir(path), key)
			}
			file[key] = configEntry{place: place(pair[1]), texts: texts}
		}
		seen[key] = true
	}
	return file, errors.Join(problems...)
}

func hintForKey(key settingKey) string {
	if key == "version" || key == "mvpd" {
		return " (a scenario goes in an argument, not in --config)"
	}
	var names []string
	for name := range declaredSettings() {
		if name != keyConfig {
			names = append(names, string(name))
		}
	}
	return didYouMean(string(key), names)
}

// textsOf gives nothing for an empty value, which leaves the setting alone as an empty variable does.
func textsOf(node *yaml.Node, list bool) (texts []string, plain bool) {
	switch {
	case node.Kind == yaml.AliasNode:
		return textsOf(node.Alias, list)
	case node.Kind == yaml.ScalarNode && (node.Value == "" || node.ShortTag() == "!!null"):
		return nil, true
	case node.Kind == yaml.ScalarNode:
		return []string{node.Value}, true
	case node.Kind != yaml.SequenceNode || !list:
		return nil, false
	}
	for _, item := range node.Content {
		more, plain := textsOf(item, false)
		if !plain {
			return nil, false
		}
		texts = append(texts, more...)
	}
	return texts, true
}

// resolvePaths makes paths relative to the config file, so that it works from any folder.
func resolvePaths(paths []string, dir string, key settingKey) {
	for i, path := range paths {
		beside := filepath.Join(dir, path)
		_, builtin := scenarios.Builtin(path)
		if named := key == keyScenarios && (path == standardInput || builtin && !exists(beside)); !named && !filepath.IsAbs(path) {
			paths[i] = beside
		}
	}
}

// parseYAML also reads JSON.
func parseYAML(data []byte) (*yaml.Node, error) {
	root := &yaml.Node{Kind: yaml.MappingNode}
	for decoder, found := yaml.NewDecoder(bytes.NewReader(data)), false; ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, fmt.Errorf("%w%s", err, hintForSyntax(data))
		case len(document.Content) == 0 || document.Content[0].ShortTag() == "!!null":
		case found:
			return nil, fmt.Errorf("line %d: a second document begins; a config file has one", document.Line)
		default:
			root, found = document.Content[0], true
		}
	}
}

// hintForSyntax names what a copy from a web page tends to bring along.
func hintForSyntax(data []byte) string {
	for _, suspect := range [][2]string{
		{"\u00a0", "replace the no-break space with a plain one"},
		{"\n```", "remove the ``` lines"},
		{"\n//", "a comment starts with #"},
		{"\n\t", "indent with spaces, not tabs"},
	} {
		if before, _, found := strings.Cut("\n"+string(data), suspect[0]); found {
			return fmt.Sprintf(" (line %d: %s)", strings.Count(before+suspect[0], "\n"), suspect[1])
		}
	}
	return ""
}

// parseTOML can leave the reading to viper, since TOML never takes text for a number.
func parseTOML(data []byte) (*yaml.Node, error) {
	reader := viper.New()
	reader.SetConfigType("toml")
	if err := reader.ReadConfig(bytes.NewReader(data)); err != nil {
		if placed, ok := errors.AsType[interface {
			error
			Position() (row, column int)
		}](err); ok {
			line, _ := placed.Position()
			return nil, fmt.Errorf("line %d: %w", line, placed)
		}
		return nil, err
	}
	root, all := &yaml.Node{Kind: yaml.MappingNode}, reader.AllSettings()
	for _, key := range slices.Sorted(maps.Keys(all)) {
		value := new(yaml.Node)
		if err := value.Encode(all[key]); err != nil {
			return nil, err
		}
		value.Line = 0
		root.Content = append(root.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key}, value)
	}
	return root, nil
}
