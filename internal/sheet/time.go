package sheet

import (
	"cmp"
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
	weekday   = regexp.MustCompile(`\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*`)
	dateNoise = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b|\b(sep)t\b|\bat\b|[-/.,@()]`)
	shortDate = regexp.MustCompile(`^\d\d-\d\d-\d\d$`)
	isoDate   = regexp.MustCompile(`^\d{4}-`)

	// A date's parts are separated by spaces by the time that it meets these.
	dateLayouts  = []string{"2006 1 2", "20060102", "Jan 2 2006", "January 2 2006", "2 Jan 2006", "2 January 2006", "2 Jan 06", "2006 Jan 2"}
	monthLayouts = slices.Concat(dateLayouts, []string{"1 2 2006", "1 2 06"})
	dayLayouts   = slices.Concat(dateLayouts, []string{"2 1 2006", "2 1 06"})
)

// cutClock reads the time of day that a text ends with, and returns what stands before it.
func cutClock(text string) (date string, m Moment, half string, valid bool) {
	// A broadcaster's day runs on past midnight: 25:00 is 1:00 on the next.
	const lastHour = 29
	parts := clockSyntax.FindStringSubmatch(strings.Replace(strings.Replace(Tidy(text), "Noon", "noon", 1), "noon", "12 pm", 1))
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

// parseDate returns the zero time for a text that fits none of the layouts, or that names the wrong day of the week.
func parseDate(text string, layouts []string) time.Time {
	text = strings.ToLower(text)
	day := weekday.FindStringSubmatch(text)
	text = Tidy(dateNoise.ReplaceAllString(weekday.ReplaceAllString(text, ""), "$1$2 "))
	for _, layout := range layouts {
		if date, err := time.Parse(layout, text); err == nil && (day == nil || strings.EqualFold(date.Format("Mon"), day[1])) {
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
		byMonth, byDay := parseDate(date, monthLayouts), parseDate(date, dayLayouts)
		switch {
		case h.order == "" && shortDate.MatchString(date):
			return m, fmt.Errorf("%s may have the year, the month or the day first: write it as 2030-01-31, or give the file date_order: mdy", Quote(text))
		case h.order == MonthFirst, h.order == "" && byDay.IsZero():
			m.Date = byMonth
		case h.order == DayFirst, byMonth.IsZero(), byMonth.Equal(byDay), strings.Count(date, ".") == 2:
			m.Date = byDay
		default:
			return m, fmt.Errorf("%s may have the month or the day first: for the day write date_order: dmy, or give the file date_order: mdy", Quote(text))
		}
		valid = valid && !m.Date.IsZero() && m.Clock <= 24*time.Hour
	}
	if !valid || text == "" {
		return m, fmt.Errorf("%s is not a whole date or a time, or its weekday or order does not fit: write one such as 2030-01-31 20:00, or format the cell as one", Quote(text))
	}
	if m.bare && m.Clock < 12*time.Hour && !asWritten && (h.twelveHours || !h.twentyFour) {
		return m, fmt.Errorf("%s may be in the morning or the evening: write AM or PM after it or, for a 24-hour clock, give the file as_written: true", Quote(text))
	}
	return m, nil
}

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
