package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/text"
)

// printableJSON also escapes what encoding/json leaves raw: DEL, the C1 controls and the marks that reorder text.
func printableJSON(value any, indent string) (string, error) {
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	err := encoder.Encode(value)
	return text.ReplaceSteering(strings.TrimSuffix(encoded.String(), "\n"), func(r rune) string {
		if r == '\n' {
			return "\n" // between values: those within strings are escaped already
		}
		return fmt.Sprintf(`\u%04x`, r)
	}), err
}

// writeJSON writes what a --json flag asks for.
func writeJSON(w io.Writer, value any) error {
	encoded, err := printableJSON(value, "  ")
	if err == nil {
		_, err = fmt.Fprintln(w, encoded)
	}
	return err
}

// show prints a result as the page, or under --json as the value.
func show(cmd *cobra.Command, value any, page report.Page) error {
	if wantsJSON(cmd) {
		return writeJSON(cmd.OutOrStdout(), value)
	}
	return page.Print(cmd.OutOrStdout())
}

func wantsJSON(cmd *cobra.Command) bool { return cmd.Flag("json").Value.String() == "true" }
