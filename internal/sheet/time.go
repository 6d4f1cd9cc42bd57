package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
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

// Moment is what a cell says of a time: a date, a time of day, or both.
type Moment struct {
	// Date is the day's midnight in UTC, and Clock the time of day on the wall.
	Date              time.Time
	Clock             time.Duration
	HasDate, HasClock bool
	// Zone is nil if neither the cell nor its header names one.
	Zone *time.Location
}

const (
	weekday  = `(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?`
	ordinal  = `(?:st|nd|rd|th)?`
	anyDate  = `(?:(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)|([a-z]{3,9})\.? (\d\d?)` + ordinal + `,? (\d{4})|(\d\d?)` + ordinal + `[-. ]+([a-z]{3,9})\.?[-, ]+(\d{4}|\d\d))`
	anyClock = `^(\d\d?)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?)? ?(?:([ap])\.?m\b\.?)? ?(.*)$`
)

var (
	dateSyntax  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^` + weekday + anyDate + `(?:$|t|,? (?:at |@ )?)`) })
	clockSyntax = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(anyClock) })
)

// Moment returns the time that the row has in a column, which may be -1. The zero value is for an empty cell.
func (t *Table) Moment(column int) Moment {
	value := t.Text(column)
	if value == "" || IsPlaceholder(value) {
		return Moment{}
	}
	m, stored := t.storedMoment(column)
	if !stored {
		var err error
		if m, err = t.ReadMoment(value); err != nil {
			t.Fail(column, err)
			return Moment{}
		}
	} else if name := zoneIn(value); name != "" { // a number format can show a zone
		m.Zone, _ = t.Zone(name)
	}
	if _, zone := cutZone(t.Columns[column].Header); m.Zone == nil && zone != "" {
		m.Zone, _ = t.Zone(zone)
	}
	return m
}

// storedMoment takes a workbook's date from the number behind it, whose format may hide the year or swap day and month.
func (t *Table) storedMoment(column int) (Moment, bool) {
	if g, isGrid := t.sheet.(*grid); isGrid && column < t.width {
		return g.moment(column)
	}
	return Moment{}, false
}

// ReadMoment reads a date, a time of day or both, as people and spreadsheets write them.
func (t *Table) ReadMoment(value string) (m Moment, err error) {
	unreadable := fmt.Errorf("%.40q is not a date or a time: write one such as 2030-01-31 20:00 or 2030-01-31T20:00:00Z", value)
	if strings.Trim(value, digits) == "" || strings.HasPrefix(value, "0.") {
		unreadable = fmt.Errorf("%w, or format the cell as a date or a time", unreadable)
	}
	rest := strings.Join(strings.Fields(strings.ToLower(value)), " ")
	if parts := dateSyntax().FindStringSubmatch(rest); parts != nil {
		if parts[5] != "" && t.orderOf(parts) == "" {
			return m, fmt.Errorf("%.40q may have the month or the day first: write it as 2030-01-31, or give the file date_order: mdy or dmy", value)
		}
		m.Date, m.HasDate = dateOf(parts, t.orderOf(parts))
		if !m.HasDate {
			return m, unreadable
		}
		rest = rest[len(parts[0]):]
		if rest == "" {
			return m, nil
		}
	}
	parts := clockSyntax().FindStringSubmatch(rest)
	if parts == nil {
		return m, unreadable
	}
	m.Clock, m.HasClock = clockOf(parts)
	if !m.HasClock {
		return m, unreadable
	}
	if parts[5] != "" {
		if m.Zone, err = t.Zone(parts[5]); err != nil {
			return m, unreadable
		}
	}
	return m, nil
}

// ParseTime reads a date, with or without a time of day, as a cell would hold it. With no zone it is in UTC.
func ParseTime(value string) (time.Time, error) {
	t := newTable(nil, &Kind{}, Layout{Zone: time.UTC}, nil)
	m, err := t.ReadMoment(value)
	if err != nil {
		return time.Time{}, err
	}
	return t.Instant(m)
}

// orderOf returns the order of a date in figures, or none if it cannot be told.
func (t *Table) orderOf(parts []string) DateOrder {
	if number(parts[4]) == number(parts[6]) {
		return MonthFirst
	}
	return cmp.Or(t.layout.Order, ownOrder(parts))
}

func ownOrder(parts []string) DateOrder {
	switch {
	case number(parts[6]) > 12:
		return MonthFirst
	case number(parts[4]) > 12 || parts[5] == ".":
		return DayFirst
	}
	return ""
}

// inferDateOrder lets the first date that can be read only one way, such as 4/13/2040, speak for the sheet.
func (t *Table) inferDateOrder() {
	for i := 0; i < t.width && t.layout.Order == ""; i++ {
		if t.Columns[i].form != Time {
			continue
		}
		for _, value := range t.sample(i) {
			if parts := dateSyntax().FindStringSubmatch(strings.ToLower(value)); parts != nil {
				t.layout.Order = cmp.Or(t.layout.Order, ownOrder(parts))
			}
		}
	}
}

func dateOf(parts []string, order DateOrder) (time.Time, bool) {
	year := cmp.Or(parts[1], parts[7], parts[10], parts[13])
	month, day := number(cmp.Or(parts[2], parts[4])), number(cmp.Or(parts[3], parts[6], parts[9], parts[11]))
	if parts[5] != "" && order == DayFirst {
		month, day = day, month
	}
	for m, name := time.January, cmp.Or(parts[8], parts[12]); m <= time.December && name != ""; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), name) {
			month = int(m)
		}
	}
	if len(year) == 2 {
		year = "20" + year
	}
	date := time.Date(number(year), time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return date, int(date.Month()) == month && date.Day() == day
}

func clockOf(parts []string) (time.Duration, bool) {
	hour, minute, half := number(parts[1]), number(parts[2]), parts[4]
	seconds, _ := time.ParseDuration(cmp.Or(parts[3], "0") + "s") // the pattern lets only a number through
	valid := (parts[2] != "" || half != "") && minute < 60 && seconds < time.Minute
	if half != "" {
		valid, hour = valid && 1 <= hour && hour <= 12, hour%12
	}
	if half == "p" {
		hour += 12
	}
	clock := time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute + seconds
	return clock, valid && clock <= 24*time.Hour
}

func number(figures string) int {
	n, _ := strconv.Atoi(figures) // the patterns let only digits through, or nothing
	return n
}

// Instant returns the time that a moment with a date stands for.
func (t *Table) Instant(m Moment) (time.Time, error) {
	zone := cmp.Or(m.Zone, t.layout.Zone)
	switch {
	case !m.HasDate:
		return time.Time{}, errors.New("a time of day needs a date: write both, or add a column named date")
	case zone == nil:
		return time.Time{}, errors.New("the time has no zone: give the file a timezone, such as timezone: America/New_York or UTC")
	}
	wall := m.Date.Add(m.Clock)
	instant := time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), wall.Nanosecond(), zone)
	if m.HasClock && instant.Hour() != wall.Hour() {
		return instant, fmt.Errorf("the clocks of %s skip %s: write the time with its offset", zone, wall.Format("2006-01-02 15:04"))
	}
	return instant.UTC(), nil
}
