package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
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
	Zone              string
	// bare is for an hour from 1 to 12 that has no AM, PM or first zero.
	bare bool
}

// timeHabits is what a sheet's times show of how it writes them.
type timeHabits struct {
	order                   DateOrder
	twelveHours, twentyFour bool
}

var (
	clockSyntax = regexp.MustCompile(`(?i)^(?:(.+?)[ T])??(\d\d?)` +
		`(?:(:\d\d(?::\d\d(?:\.\d+)?)?)? ?([ap])(?:\.?m)?\b\.?|(:\d\d(?::\d\d(?:\.\d+)?)?))(?: ?\(?([a-z+-][^ )]*)\)?)?$`)
	// otherClock is 13.00 or 13h00. 0.25 is left out, since it may be a share of a day.
	otherClock = regexp.MustCompile(`(?i)(^| )(\d\d|[1-9])[.h](\d\d)($|[ ap])`)
	noon       = regexp.MustCompile(`(?i)(?:12(?::00)? )?\bnoon\b`)
	weekday    = regexp.MustCompile(`\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*`)
	dateNoise  = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b|\b(sep)t\b|\bat\b|[-/.,@()]`)
	shortDate  = regexp.MustCompile(`^\d\d-\d\d-\d\d$`)
	isoDate    = regexp.MustCompile(`^\d{4}-`)

	// A date's parts are separated by spaces by the time that it meets these.
	dateLayouts  = []string{"2006 1 2", "20060102", "Jan 2 2006", "January 2 2006", "2 Jan 2006", "2 January 2006", "2 Jan 06", "2006 Jan 2"}
	monthLayouts = slices.Concat(dateLayouts, []string{"1 2 2006", "1 2 06"})
	dayLayouts   = slices.Concat(dateLayouts, []string{"2 1 2006", "2 1 06"})
)

// cutClock reads the time of day that a text ends with, and returns what stands before it.
func cutClock(text string) (date string, m Moment, half string, valid bool) {
	// A broadcaster's day runs on past midnight: 25:00 is 1:00 on the next.
	const lastHour = 29
	parts := clockSyntax.FindStringSubmatch(noon.ReplaceAllString(otherClock.ReplaceAllString(Tidy(text), "$1$2:$3$4"), "12 pm"))
	if parts == nil {
		return text, m, "", true
	}
	hour, _ := strconv.Atoi(parts[2])
	half, valid = strings.ToLower(parts[4]), hour <= lastHour
	m.bare = half == "" && parts[2][0] != '0' && hour <= 12 && (hour < 10 || !isoDate.MatchString(parts[1]))
	if half != "" {
		valid, hour = 1 <= hour && hour <= 12, hour%12+map[string]int{"p": 12}[half]
	}
	minutes := cmp.Or(parts[3], parts[5], ":00")
	rest, err := time.Parse(":04:05", minutes+":00"[:max(0, len(":00:00")-len(minutes))])
	m.Clock = time.Duration(hour)*time.Hour + rest.Sub(rest.Truncate(time.Hour))
	m.HasClock, m.Zone = true, parts[6]
	return parts[1], m, half, valid && err == nil
}

// parseDate returns the zero time for a text that fits none of the layouts. It passes over a weekday.
func parseDate(text string, layouts []string) time.Time {
	text = Tidy(dateNoise.ReplaceAllString(weekday.ReplaceAllString(strings.ToLower(text), ""), "$1$2 "))
	for _, layout := range layouts {
		if date, err := time.Parse(layout, text); err == nil {
			return date
		}
	}
	return time.Time{}
}

// surveyTimes lets a date that can be read only one way, such as 4/13/2040, and an hour such as 19:00 speak for the sheet.
func (t *Table) surveyTimes() {
	t.habits.order = t.Order
	for _, c := range t.Columns {
		if c.form != Time {
			continue
		}
		for _, cell := range slices.Compact(t.cellsOf(c)) {
			date, m, half, _ := cutClock(cell)
			t.habits.twelveHours = t.habits.twelveHours || half != ""
			t.habits.twentyFour = t.habits.twentyFour || m.HasClock && half == "" && !m.bare
			if t.habits.order != "" || shortDate.MatchString(date) {
				continue
			}
			if notMonth, notDay := parseDate(date, monthLayouts).IsZero(), parseDate(date, dayLayouts).IsZero(); notMonth != notDay {
				t.habits.order = map[bool]DateOrder{true: DayFirst, false: MonthFirst}[notMonth]
			}
		}
	}
}

// readMoment reads a date, a time of day or both, as people and spreadsheets write them.
func (h timeHabits) readMoment(text string, asWritten bool) (Moment, error) {
	date, m, _, valid := cutClock(text)
	if m.HasDate = date != ""; m.HasDate {
		var err error
		if m.Date, err = h.readDate(date); err != nil {
			return m, fmt.Errorf("%s %w", Quote(text), err)
		}
	}
	if !valid || text == "" || m.HasDate && m.Clock > 24*time.Hour {
		return m, fmt.Errorf("%s has no time of day that a clock shows: write one such as 20:00 or 8:00 PM", Quote(text))
	}
	if m.bare && m.Clock < 12*time.Hour && !asWritten && (h.twelveHours || !h.twentyFour) {
		return m, fmt.Errorf("%s may be in the morning or the evening: write AM or PM after it or, for a 24-hour clock, give the file as_written: true", Quote(text))
	}
	return m, nil
}

// readDate returns an error that goes on from the cell's text.
func (h timeHabits) readDate(text string) (date time.Time, err error) {
	byMonth, byDay := parseDate(text, monthLayouts), parseDate(text, dayLayouts)
	switch {
	case strings.EqualFold(text, "midnight"):
		return date, errors.New("may be the start of that day or its end: write 00:00 or 24:00")
	case h.order == "" && shortDate.MatchString(text):
		return date, errors.New("may have the year, the month or the day first: for the year write it as 2030-01-31, " + settleOrder)
	case byMonth.IsZero() && byDay.IsZero():
		return date, errors.New("is not a whole date, with its year, or a time: write one such as 2030-01-31 20:00, or format the cell as one")
	case h.order == MonthFirst, h.order == "" && byDay.IsZero():
		date = byMonth
	case h.order == DayFirst, byMonth.IsZero(), byMonth.Equal(byDay), strings.Count(text, ".") == 2:
		date = byDay
	default:
		return date, errors.New("may have the month or the day first: " + settleOrder)
	}
	if date.IsZero() {
		return date, fmt.Errorf("does not fit the order %s, which date_order or an earlier date sets: write all dates in one order, or as 2030-01-31", h.order)
	}
	if day := weekday.FindStringSubmatch(strings.ToLower(text)); day != nil && !strings.EqualFold(date.Format("Mon"), day[1]) {
		return date, fmt.Errorf("is a %s: mend the date or its weekday", date.Weekday())
	}
	return date, nil
}

const settleOrder = "for the day write date_order: dmy, or for the month give the file date_order: mdy"

// ReadMoment reads a text that stands in the row's cell in a column. The header may give it its zone.
func (r *Row) ReadMoment(c *Column, text string) Moment {
	m, err := r.table.habits.readMoment(text, r.table.AsWritten)
	if err != nil {
		r.Fail(c, "%v", err)
		return Moment{}
	}
	_, zone := cutZone(c.Header)
	m.Zone = cmp.Or(m.Zone, zone)
	return m
}

// Instant returns the time that a moment of the row's cell in a column stands for.
func (r *Row) Instant(c *Column, m Moment) time.Time {
	if !m.HasDate && !m.HasClock { // it could not be read
		return time.Time{}
	}
	instant, err := r.table.instant(m)
	if err != nil {
		r.Fail(c, "%v", err)
	}
	return instant
}

// ParseTime reads a date, with or without a time of day, as a cell would hold it. With no zone it is in UTC.
func ParseTime(text string) (time.Time, error) {
	m, err := timeHabits{}.readMoment(text, true)
	if err != nil {
		return time.Time{}, err
	}
	// EST is then -05:00 all year.
	m.Zone = cmp.Or(seasonalOffsets[strings.ToUpper(m.Zone)], m.Zone)
	return newFile(&Kind{}, Layout{Zone: "UTC"}).instant(m)
}
