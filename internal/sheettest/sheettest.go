// Package sheettest writes sheets for tests and benchmarks.
package sheettest

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// Size counts the rows of each sheet.
type Size struct{ Channels, Games, Accounts int }

// Opening is when the first games begin. Channels ch-0 to ch-5 each have one a day.
func Opening() time.Time { return time.Date(2040, 4, 1, 17, 0, 0, 0, time.UTC) }

// Write saves a provider of a believable size as three sheets in a folder, and returns the path of their scenario. Its subscribers are sub-1, sub-2, …
// and live all over the country, and its channels are ch-0, ch-1, …
func Write(dir string, size Size) (path string, err error) {
	const regions = 6
	var lineup, accounts, games strings.Builder
	lineup.WriteString("Channel,Network,Rating,Basic,Premier\n")
	for i := range size.Channels {
		fmt.Fprintf(&lineup, "ch-%d,net-%d,TV-PG,%s,X\n", i, i%10, [...]string{"X", "X", "X", "X", "X", "X", "X", "X", "", ""}[i%10])
	}
	accounts.WriteString("User ID,Full Name,Package,Zip Code,Parental Control,Status\n")
	for i := 1; i <= size.Accounts; i++ {
		fmt.Fprintf(&accounts, "sub-%d,Viewer Number %[1]d,%s,%05d,%s,Active\n", i, [...]string{"Basic", "Basic + Premier"}[i%2], i*7919%100_000, [...]string{"TV-14", "", "", "", "None"}[i%5])
	}
	games.WriteString("Game,Channel,Zip Codes,Start,End,Action\n")
	for i := range size.Games {
		// Each game blacks out the home market, and that of the visitors.
		home, visitors, start := 100+i%regions*150, i*37%1000, Opening().AddDate(0, 0, i/regions)
		fmt.Fprintf(&games, "Game %d,ch-%d,%03d00-%03d99; %03d00-%03[5]d99,%s,%s,Blackout\n", i, i%regions, home, home+19, visitors,
			start.Format(time.DateTime), start.Add(4*time.Hour).Format(time.DateTime))
	}
	for name, text := range map[string]string{
		"lineup.csv": lineup.String(), "accounts.csv": accounts.String(), "games.csv": games.String(),
		"provider.yaml": "version: 1\nmvpd: {id: Bench}\nchannel_files: lineup.csv\nsubscriber_files: accounts.csv\nrule_files: {file: games.csv, timezone: UTC}\n",
	} {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return filepath.Join(dir, "provider.yaml"), err
}

// Fill gives a workbook a tab with the cells of a CSV text. Whole numbers are stored as numbers, in the format
// 00000 if they start with a zero.
func Fill(book *excelize.File, tab, text string) error {
	_, err := book.NewSheet(tab)
	padded, styleErr := book.NewStyle(&excelize.Style{CustomNumFmt: new("00000")})
	if err := errors.Join(err, styleErr); err != nil {
		return err
	}
	rows := csv.NewReader(strings.NewReader(text))
	rows.FieldsPerRecord = -1
	for cells, err := rows.Read(); !errors.Is(err, io.EOF); cells, err = rows.Read() {
		for i := 0; i < len(cells) && err == nil; i++ {
			line, _ := rows.FieldPos(0)
			name, _ := excelize.CoordinatesToCellName(i+1, line) // both count from 1
			switch number, numberErr := strconv.ParseUint(cells[i], 10, 32); {
			case cells[i] == "":
			case numberErr != nil:
				err = book.SetCellStr(tab, name, cells[i])
			case cells[i][0] == '0' && len(cells[i]) == 5:
				err = errors.Join(book.SetCellUint(tab, name, number), book.SetCellStyle(tab, name, name, padded))
			default:
				err = book.SetCellUint(tab, name, number)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// ToWorkbooks turns the CSV files of a folder into workbooks. They keep their names, since a workbook is known by its content.
func ToWorkbooks(dir string) error {
	paths, err := filepath.Glob(filepath.Join(dir, "*.csv"))
	for _, path := range paths {
		text, readErr := os.ReadFile(path)
		book := excelize.NewFile()
		fillErr := Fill(book, "Sheet1", string(text))
		saved, saveErr := book.WriteToBuffer()
		err = errors.Join(err, readErr, fillErr, saveErr, os.WriteFile(path, saved.Bytes(), 0o600))
	}
	return err
}
