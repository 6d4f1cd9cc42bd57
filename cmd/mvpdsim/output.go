package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/shown"
)

// printableJSON escapes what encoding/json leaves raw: DEL, the C1 controls and the marks that reorder text.
func printableJSON(encoded string) string {
	return shown.ReplaceSteering(encoded, func(r rune) string {
		if r == '\n' {
			return "\n" // between values: those within strings are escaped already
		}
		return fmt.Sprintf(`\u%04x`, r)
	})
}

// writeJSON writes what a --json flag asks for.
func writeJSON[T any](w io.Writer, value T) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := io.WriteString(w, printableJSON(text.String()))
	return err
}

// counted writes "1 rule" or "2 rules".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}
