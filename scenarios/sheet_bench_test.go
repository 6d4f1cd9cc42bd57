package scenarios_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/sheet/sheettest"
)

// BenchmarkSheets loads a provider of three sheets, and one with a tenth of the rows.
func BenchmarkSheets(b *testing.B) {
	for _, format := range []string{"csv", "xlsx"} {
		for _, size := range []sheettest.Size{{Channels: 30, Games: 100, Accounts: 10_000}, {Channels: 300, Games: 1000, Accounts: 100_000}} {
			b.Run(fmt.Sprint(format, "/", size.Accounts), func(b *testing.B) {
				path, err := sheettest.Write(b.TempDir(), size)
				must(b, err)
				sheets, err := filepath.Glob(strings.TrimSuffix(path, "provider.yaml") + "*.csv")
				must(b, err)
				// A workbook is known by its content, whatever its name.
				for i := 0; format == "xlsx" && i < len(sheets); i++ {
					text, err := os.ReadFile(sheets[i])
					must(b, err)
					must(b, os.WriteFile(sheets[i], []byte(workbook(b, string(text), nil)), 0o600))
				}
				b.ReportAllocs()
				for b.Loop() {
					load(b, path)
				}
			})
		}
	}
}
