package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// printable is [text.Printable], which nearly every command calls.
func printable(line string) string { return text.Printable(line) }

// printableJSON escapes what encoding/json leaves raw: DEL, the C1 controls and the marks that reorder text.
func printableJSON(encoded string) string {
	return text.ReplaceSteering(encoded, func(r rune) string {
		if r == '\n' {
			return "\n" // between values: those within strings are escaped already
		}
		return fmt.Sprintf(`\u%04x`, r)
	})
}

// writeJSON writes what a --json flag asks for.
func writeJSON[T any](w io.Writer, value T) error {
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := io.WriteString(w, printableJSON(encoded.String()))
	return err
}

// counted is [text.Count].
func counted(n int, noun string) string { return text.Count(n, noun) }
