package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// onlyComments matches a file that sets nothing.
var onlyComments = regexp.MustCompile(`^(?:\s|#[^\n]*\n|#[^\n]*$|---)*$`)

// readConfigFile leaves YAML and JSON to the scenarios' decoder, since viper's would lose their
// lines, and turn the token 02134 into 1116.
func (s *settings) readConfigFile(path string) error {
	data, err := readSmallFile(path)
	if err != nil || onlyComments.Match(data) {
		return err
	}
	place := func(at yamldoc.Position) string { return fmt.Sprintf("%s:%d:%d", path, at.Line, at.Column) }
	if strings.EqualFold(filepath.Ext(path), ".toml") {
		if data, err = tomlAsJSON(data); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		place = func(yamldoc.Position) string { return path }
	}
	const mostValues = 10_000
	limits := yamldoc.Limits{Bytes: maxSmallFileBytes, Values: mostValues, Aliased: mostValues, AliasedItems: mostValues}
	reader := &yamldoc.Reader{Name: path, Format: &yamldoc.Format{Noun: "settings file"}, Limits: limits}
	values := map[string]any{}
	if root, ok := reader.Parse(data, "write settings"); ok {
		if root.Len() == 0 && !bytes.Contains(data, []byte("{}")) {
			root.Wrong(`expected settings, such as the line "listen: 127.0.0.1:8080"`)
		}
		for name, at := range root.Pairs() {
			if key, value := fileSetting(name, at, filepath.Dir(path)); s.inFile[key] != "" {
				name.Wrong("%s is set twice", key)
			} else if value != nil {
				values[string(key)], s.inFile[key] = value, place(at.Position())
			}
		}
	}
	for _, mistake := range reader.Mistakes() {
		err = errors.Join(err, fmt.Errorf("%s: %s", place(yamldoc.Position{Line: mistake.Line, Column: mistake.Column}), mistake.Message))
	}
	return errors.Join(err, s.values.MergeConfigMap(values))
}

// fileSetting gives a value the type of its flag. It is nil where the setting is left alone, as by an empty variable.
func fileSetting(name, at yamldoc.Place, dir string) (key settingKey, value any) {
	key = settingKey(strings.ToLower(strings.ReplaceAll(strings.TrimSpace(name.Text()), "_", "-")))
	declared, known := declaredSettings[key]
	texts := []string{""}
	switch {
	case key == "version" || key == "mvpd":
		name.Wrong("unknown setting %q (a scenario goes in an argument, not in --config)", key)
	case !known || key == keyConfig:
		var names []string
		for known := range declaredSettings {
			names = append(names, string(known))
		}
		name.Unknown("setting", name.Text(), slices.Values(slices.DeleteFunc(names, func(n string) bool { return n == string(keyConfig) })))
	case declared.list:
		yamldoc.Decode(at.Of("setting", string(key)), &texts)
	default:
		yamldoc.Decode(at.Of("setting", string(key)), &texts[0])
	}
	// YAML takes #abc for a comment, so an empty token is kept, to be refused.
	if strings.Join(texts, "") == "" && key != keyAdminToken {
		return key, nil
	}
	// Paths are relative to the config file, so that it works from any folder.
	for i, path := range texts {
		beside := filepath.Join(dir, path)
		_, builtin := scenarios.Builtin(path)
		if named := key == keyScenarios && (path == standardInput || builtin && !exists(beside)); declared.path && !named && !filepath.IsAbs(path) {
			texts[i] = beside
		}
	}
	if declared.list {
		return key, texts
	}
	return key, texts[0]
}

// tomlAsJSON loses nothing but the lines, since TOML never takes text for a number.
func tomlAsJSON(data []byte) ([]byte, error) {
	var values map[string]any
	err := toml.Unmarshal(data, &values)
	if placed, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := placed.Position()
		return nil, fmt.Errorf("line %d: %w", line, err)
	} else if err != nil {
		return nil, err
	}
	return json.Marshal(values)
}
