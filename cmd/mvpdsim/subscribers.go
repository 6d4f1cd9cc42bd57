package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// listing writes subscribers as they come, so that a million take no more memory than ten.
type listing func(io.Writer, iter.Seq[subscribers.Subscriber]) error

func newSubscribersCommand() *cobra.Command {
	var format string
	cmd := &cobra.Command{
		Use:   "subscribers SCENARIO",
		Short: "List a scenario's subscribers, with logins and tokens",
		Long: `Lists every subscriber, generated ones too, with login and static subject token. The CSV is safe
to open in a spreadsheet, and reads back in through subscriber_files.`,
		Example: `  mvpdsim subscribers default | head
  mvpdsim subscribers my.yaml --format csv > people.csv
  mvpdsim subscribers default --seed 7 --format json`,
		Args: oneScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			list := map[string]listing{"table": listTable, "json": listJSON, "csv": subscribers.WriteCSV}[strings.ToLower(format)]
			if list == nil {
				return usageErrorf("--format: %q is not one of table, json, csv", format)
			}
			scenario, err := loadOne(cmd, args)
			if err != nil {
				return err
			}
			// CSV has no escapes, so only what is meant for the eye can be changed.
			if strings.EqualFold(format, "csv") && isTerminal(cmd.OutOrStdout()) {
				list = listCSVOnTerminal
			}
			out := bufio.NewWriterSize(cmd.OutOrStdout(), 64<<10)
			return cmp.Or(list(out, scenario.Subscribers.All(0)), out.Flush())
		},
	}
	cmd.Flags().StringVar(&format, "format", "table", "`FORMAT`: table, json or csv")
	addSettings(cmd, keySeed)
	return cmd
}

// listCSVOnTerminal is the one that holds all rows at once, since nobody reads a million there.
func listCSVOnTerminal(out io.Writer, all iter.Seq[subscribers.Subscriber]) error {
	var csv strings.Builder
	err := subscribers.WriteCSV(&csv, all)
	for line := range strings.Lines(csv.String()) {
		fmt.Fprintln(out, text.Printable(strings.TrimRight(line, "\r\n")))
	}
	return err
}

// listJSON writes an array with one subscriber a line.
func listJSON(out io.Writer, all iter.Seq[subscribers.Subscriber]) error {
	fmt.Fprint(out, "[")
	separator := "\n  "
	for subscriber := range all {
		object, err := printableJSON(client.Subscriber{Subscriber: subscriber, Token: subscriber.ID.Token()}, "")
		if err == nil {
			_, err = io.WriteString(out, separator+object)
		}
		if err != nil {
			return err
		}
		separator = ",\n  "
	}
	_, err := io.WriteString(out, "\n]\n")
	return err
}

type tableRow [8]string

// listTable takes the widths of its columns from the first rows, and widens them when a later one needs it.
func listTable(out io.Writer, all iter.Seq[subscribers.Subscriber]) error {
	const measured, widest = 2000, 40
	var widths [len(tableRow{})]int
	format := func(row tableRow) (line []byte) {
		for i, cell := range row[:len(row)-1] {
			widths[i] = max(widths[i], min(utf8.RuneCountInString(cell), widest))
			line = fmt.Appendf(line, "%-*s  ", widths[i], cell)
		}
		return fmt.Appendln(line, row[len(row)-1])
	}
	for _, subscriber := range first(all, measured) {
		format(rowOf(subscriber))
	}
	_, err := out.Write(format(tableRow{"ID", "USERNAME", "PASSWORD", "TOKEN", "STATUS", "PACKAGES", "LIMITS", "NAME"}))
	for subscriber := range all {
		if _, err := out.Write(format(rowOf(subscriber))); err != nil {
			return err
		}
	}
	return err
}

func first[T any](all iter.Seq[T], most int) (items []T) {
	for item := range all {
		if items = append(items, item); len(items) == most {
			break
		}
	}
	return items
}

func rowOf(s subscribers.Subscriber) tableRow {
	bought := strings.Join(s.Packages, ",")
	for _, channel := range s.Channels {
		bought += "+" + channel
	}
	limits := strings.Fields(string(s.MaxTVRating) + " " + string(s.MaxMovieRating))
	if s.BlockUnrated {
		limits = append(limits, "no-unrated")
	}
	row := tableRow{string(s.ID), s.Username, s.Password, s.ID.Token(), string(s.Status), bought, strings.Join(limits, ","), s.Name}
	for i, cell := range row {
		row[i] = text.Printable(cmp.Or(cell, "-"))
	}
	return row
}
