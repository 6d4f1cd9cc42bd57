package sheet

import (
	"cmp"
	"regexp"
	"strings"
	"sync"
	"time"
)

// DateOrder says how to read a date such as 4/1/2040. With none, the sheet's other dates must tell.
type DateOrder string

// The orders.
const (
	MonthFirst DateOrder = "mdy"
	DayFirst   DateOrder = "dmy"
)

// writtenDate is a date that has not been checked against the calendar.
type writtenDate struct {
	year, month, day int
	// separator is set in a date such as 4/1/2040, whose month and day may be the other way round.
	separator string
}

var dateSyntax = sync.OnceValue(func() *regexp.Regexp {
	const weekday, ordinal = `(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?`, `(?:st|nd|rd|th)?`
	return regexp.MustCompile(`^` + weekday + `(?:` + strings.Join([]string{
		`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)`,
		`(?<month>\d\d?)(?<separator>[-/.])(?<day>\d\d?)[-/.](?<year>\d{4}|\d\d)`,
		`(?<month>[a-z]{3,9})\.? (?<day>\d\d?)` + ordinal + `,? (?<year>\d{4})`,
		`(?<day>\d\d?)` + ordinal + `[-. ]+(?<month>[a-z]{3,9})\.?[-, ]+(?<year>\d{4}|\d\d)`,
	}, "|") + `)(?:$|t|,? (?:at |@ )?)`)
})

// cutDate reads the date that a text in lower case starts with.
func cutDate(text string) (date writtenDate, rest string, found bool) {
	match := dateSyntax().FindStringSubmatchIndex(text)
	if match == nil {
		return date, text, false
	}
	group := func(name string) string { return string(dateSyntax().ExpandString(nil, "$"+name, text, match)) }
	year := group("year")
	if len(year) == 2 {
		year = "20" + year
	}
	return writtenDate{number(year), monthNumber(group("month")), number(group("day")), group("separator")}, text[match[1]:], true
}

// monthNumber reads a month's figures, or the start of its name.
func monthNumber(month string) int {
	for m := time.January; m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), month) {
			return int(m)
		}
	}
	return number(month)
}

// ownOrder is empty unless the date shows how others like it are to be read.
func (d writtenDate) ownOrder() DateOrder {
	switch {
	case d.separator == "":
	case d.day > 12:
		return MonthFirst
	case d.month > 12 || d.separator == ".":
		return DayFirst
	}
	return ""
}

// orderUnder returns the date's order in a sheet that has the usual one, or none if it cannot be told.
func (d writtenDate) orderUnder(usual DateOrder) DateOrder {
	if d.separator == "" || d.month == d.day {
		return MonthFirst
	}
	return cmp.Or(usual, d.ownOrder())
}

// midnight reports false for a day that the calendar lacks.
func (d writtenDate) midnight(order DateOrder) (time.Time, bool) {
	if order == DayFirst {
		d.month, d.day = d.day, d.month
	}
	date := time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
	return date, int(date.Month()) == d.month && date.Day() == d.day
}

// inferDateOrder lets the first date that can be read only one way, such as 4/13/2040, speak for the sheet.
func (t *Table) inferDateOrder() {
	for i, column := range t.Columns[:t.width] {
		if column.form != Time {
			continue
		}
		for _, value := range t.sample(i) {
			if t.layout.Order != "" {
				return
			}
			date, _, _ := cutDate(strings.ToLower(value))
			t.layout.Order = date.ownOrder()
		}
	}
}
