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

// Moment is what a cell says of a time: a date, a time of day, or both.
type Moment struct {
	// Date is the day's midnight in UTC, and Clock the time of day on the wall.
	Date              time.Time
	Clock             time.Duration
	HasDate, HasClock bool
	// Zone is nil if neither the cell nor its header names one.
	Zone *time.Location
}

// clockLimit ends a broadcaster's day, which runs on past midnight: 25:00 is 1:00 on the next.
const clockLimit = 30 * time.Hour

var clockSyntax = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(\d\d?)(?::(\d\d)(?::(\d\d(?:\.\d+)?))?)? ?(?:([ap])\.?m\b\.?)? ?(.*)$`)
})

// Moment returns the time that the row has in a column, which may be -1. The zero value is for an empty cell.
func (t *Table) Moment(column int) Moment {
	value := t.Text(column)
	if value == "" || IsPlaceholder(value) {
		return Moment{}
	}
	m, stored := t.stored(column).moment()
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

// stored returns what a workbook has in a column of the row. In a CSV file that is nothing.
func (t *Table) stored(column int) gridCell {
	if g, isGrid := t.sheet.(*grid); isGrid && t.IsFilled(column) {
		return g.cellAt(g.next-1, column)
	}
	return gridCell{}
}

// ClockText is [Table.Text] for a column of times. It spells an hour that may lack its PM with a colon, even if
// a workbook shows 2.00.
func (t *Table) ClockText(column int) string {
	value, c := t.Text(column), t.stored(column)
	if m, ok := c.moment(); ok && c.hasBareHour && !strings.Contains(value, ":") {
		return fmt.Sprintf("%d:%02d", m.Clock/time.Hour, m.Clock%time.Hour/time.Minute)
	}
	return value
}

var lengthSyntax = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(\d{1,5}):([0-5]\d)(?::([0-5]\d))?$`) })

// Length returns the row's duration in a column, if that is written like a time of day: 3:30 or 48:00.
func (t *Table) Length(column int) (time.Duration, bool) {
	const mostDays = 100_000 // a Duration holds little more
	if c := t.stored(column); c.isTime && (c.days < 1 || c.isElapsed && c.days < mostDays) {
		return lengthOf(c.days), true
	}
	value := t.Text(column)
	if parts := lengthSyntax().FindStringSubmatch(value); parts != nil {
		return time.Duration(number(parts[1])*3600+number(parts[2])*60+number(parts[3])) * time.Second, true
	}
	m, err := t.ReadMoment(value)
	return m.Clock, err == nil && !m.HasDate
}

// ReadMoment reads a date, a time of day or both, as people and spreadsheets write them.
func (t *Table) ReadMoment(value string) (m Moment, err error) {
	unreadable := fmt.Errorf("%.40q is not a date or a time: write one such as 2030-01-31 20:00 or 2030-01-31T20:00:00Z", value)
	if strings.Trim(value, digits) == "" || strings.HasPrefix(value, "0.") {
		unreadable = fmt.Errorf("%w, or format the cell as a date or a time", unreadable)
	}
	rest := strings.Join(strings.Fields(strings.ToLower(value)), " ")
	if date, after, found := cutDate(rest); found {
		order := date.orderUnder(t.layout.Order)
		if order == "" {
			return m, fmt.Errorf("%.40q may have the month or the day first: write it as 2030-01-31, or give the file date_order: mdy or dmy", value)
		}
		m.Date, m.HasDate = date.midnight(order)
		if !m.HasDate {
			return m, unreadable
		}
		if after == "" {
			return m, nil
		}
		rest = after
	}
	var zone string
	m.Clock, zone, m.HasClock = cutClock(rest)
	if zone != "" {
		m.Zone, err = t.Zone(zone)
	}
	if !m.HasClock || err != nil || m.HasDate && m.Clock > 24*time.Hour {
		return m, unreadable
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

// cutClock reads the time of day that a text in lower case starts with.
func cutClock(text string) (clock time.Duration, rest string, valid bool) {
	parts := clockSyntax().FindStringSubmatch(text)
	if parts == nil {
		return 0, "", false
	}
	hour, minute, half := number(parts[1]), number(parts[2]), parts[4]
	seconds, _ := time.ParseDuration(cmp.Or(parts[3], "0") + "s") // the pattern lets only a number through
	valid = (parts[2] != "" || half != "") && minute < 60 && seconds < time.Minute
	if half != "" {
		valid, hour = valid && 1 <= hour && hour <= 12, hour%12
	}
	if half == "p" {
		hour += 12
	}
	clock = time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute + seconds
	return clock, parts[5], valid && clock < clockLimit
}

// number is 0 for a text that is none.
func number(figures string) int {
	n, _ := strconv.Atoi(figures)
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
