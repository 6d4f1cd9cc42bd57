package scenarios

import (
	"embed"
	"io/fs"
	"path"
	"strings"
)

//go:embed builtin/*.yaml
var builtinFiles embed.FS

// Builtins lists the names of the built-in scenarios.
func Builtins() []string {
	all, _ := fs.Glob(builtinFiles, "builtin/*.yaml") // fails only on a bad pattern
	for i, file := range all {
		all[i] = strings.TrimSuffix(path.Base(file), ".yaml")
	}
	return all
}

// Builtin returns the text of a built-in scenario.
func Builtin(name string) ([]byte, bool) {
	text, err := builtinFiles.ReadFile("builtin/" + name + ".yaml")
	return text, err == nil
}
