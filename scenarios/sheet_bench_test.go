package scenarios_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/sheettest"
)

// BenchmarkSheets loads a provider of three sheets, and one with a tenth of the rows.
func BenchmarkSheets(b *testing.B) {
	for _, format := range []string{"csv", "xlsx"} {
		for _, size := range []sheettest.Size{{Channels: 30, Games: 100, Accounts: 10_000}, {Channels: 300, Games: 1000, Accounts: 100_000}} {
			b.Run(fmt.Sprint(format, "/", size.Accounts), func(b *testing.B) { benchmarkProvider(b, format, size) })
		}
	}
	b.Run("csv/1000000", func(b *testing.B) {
		benchmarkProvider(b, "csv", sheettest.Size{Channels: 3000, Games: 10_000, Accounts: 1_000_000})
	})
	for _, games := range []int{250, 2500} {
		b.Run(fmt.Sprint("markets/", games), func(b *testing.B) { benchmarkLoad(b, writeSeason(b, games)) })
	}
}

func benchmarkProvider(b *testing.B, format string, size sheettest.Size) {
	path, err := sheettest.Write(b.TempDir(), size)
	must(b, err)
	if format == "xlsx" {
		must(b, sheettest.ToWorkbooks(filepath.Dir(path)))
	}
	benchmarkLoad(b, path)
}

func benchmarkLoad(b *testing.B, path string) {
	b.ReportAllocs()
	for b.Loop() {
		load(b, path)
	}
}

// writeSeason saves games over 30 markets of 600 zips, and returns the path of their scenario.
func writeSeason(t testing.TB, games int) string {
	const markets, zips = 30, 600
	var scenario, schedule strings.Builder
	scenario.WriteString(header + "channels: {Pitch: }\nrule_files:\n  file: games.csv\n  timezone: UTC\n  defaults: {decision: Deny, duration: 3h}\n  values:\n    Market:\n")
	for market := range markets {
		fmt.Fprintf(&scenario, "      m%d: ", market)
		for zip := range zips {
			fmt.Fprintf(&scenario, "%05d;", market*1000+zip)
		}
		scenario.WriteString("\n")
	}
	schedule.WriteString("Game,Channel,Market,Date,Time\n")
	for i := range games {
		fmt.Fprintf(&schedule, "Game %d,Pitch,m%d,%s,7:00 PM\n", i, i%markets, sheettest.Opening().AddDate(0, 0, i/markets).Format("2006-01-02"))
	}
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "games.csv"), []byte(schedule.String()), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "s.yaml"), []byte(scenario.String()), 0o600))
	return filepath.Join(dir, "s.yaml")
}
