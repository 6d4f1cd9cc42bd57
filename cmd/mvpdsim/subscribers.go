package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// listing writes subscribers as they come, so that a million take no more memory than ten.
type listing func(*bufio.Writer, iter.Seq[subscribers.Subscriber]) error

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
			list := map[string]listing{"table": listTable, "json": listJSON, "csv": listCSV}[strings.ToLower(format)]
			if list == nil {
				return usageErrorf("--format: %q is not one of table, json, csv", format)
			}
			scenario, err := loadScenario(cmd, args[0])
			if err != nil {
				return err
			}
			all := scenario.Subscribers.All(0)
			// CSV has no escapes, so only what is meant for the eye can be changed.
			if strings.EqualFold(format, "csv") && isTerminal(cmd.OutOrStdout()) {
				list = listCSVOnTerminal
			}
			out := bufio.NewWriterSize(cmd.OutOrStdout(), 64<<10)
			return cmp.Or(list(out, all), out.Flush())
		},
	}
	cmd.Flags().StringVar(&format, "format", "table", "`FORMAT`: table, json or csv")
	addSourceFlags(cmd)
	return cmd
}

func listCSV(out *bufio.Writer, all iter.Seq[subscribers.Subscriber]) error {
	return subscribers.WriteCSV(out, all)
}

func listCSVOnTerminal(out *bufio.Writer, all iter.Seq[subscribers.Subscriber]) error {
	reader, writer := io.Pipe()
	defer reader.Close()
	go func() { writer.CloseWithError(subscribers.WriteCSV(writer, all)) }()
	lines := bufio.NewScanner(reader)
	lines.Buffer(nil, 1<<30)
	for lines.Scan() {
		if _, err := out.WriteString(printable(lines.Text()) + "\n"); err != nil {
			return err
		}
	}
	return lines.Err()
}

// listJSON writes an array with one subscriber a line.
func listJSON(out *bufio.Writer, all iter.Seq[subscribers.Subscriber]) error {
	var object strings.Builder
	encoder := json.NewEncoder(&object)
	encoder.SetEscapeHTML(false)
	fmt.Fprint(out, "[")
	separator := "\n  "
	for subscriber := range all {
		object.Reset()
		if err := encoder.Encode(client.Subscriber{Subscriber: subscriber, Token: subscriber.ID.Token()}); err != nil {
			return err
		}
		if _, err := out.WriteString(separator + printableJSON(strings.TrimSuffix(object.String(), "\n"))); err != nil {
			return err
		}
		separator = ",\n  "
	}
	_, err := out.WriteString("\n]\n")
	return err
}

type tableRow [8]string

// listTable takes the widths of its columns from the first rows, and widens them when a later one needs it.
func listTable(out *bufio.Writer, all iter.Seq[subscribers.Subscriber]) error {
	const measured, widest = 2000, 40
	var widths [len(tableRow{})]int
	measure := func(row tableRow) {
		for i, cell := range row {
			widths[i] = max(widths[i], min(utf8.RuneCountInString(cell), widest))
		}
	}
	write := func(row tableRow) error {
		measure(row)
		line, last := out.AvailableBuffer(), len(row)-1
		for i, cell := range row[:last] {
			line = fmt.Appendf(line, "%-*s  ", widths[i], cell)
		}
		_, err := out.Write(fmt.Appendln(line, row[last]))
		return err
	}
	count := 0
	for subscriber := range all {
		count++
		if count > measured {
			break
		}
		measure(rowOf(subscriber))
	}
	if err := write(tableRow{"ID", "USERNAME", "PASSWORD", "TOKEN", "STATUS", "PACKAGES", "LIMITS", "NAME"}); err != nil {
		return err
	}
	for subscriber := range all {
		if err := write(rowOf(subscriber)); err != nil {
			return err
		}
	}
	return nil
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
		row[i] = printable(cmp.Or(cell, "-"))
	}
	return row
}
