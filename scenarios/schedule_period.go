package scenarios

import (
	"cmp"
	"regexp"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// bound is the start or the end of a row, which a column of dates and one of times may share.
type bound struct {
	sheet.Moment
	// column is the last that gave a value, and open says that a word such as Never stands for none.
	column *sheet.Column
	open   bool
}

var (
	noTime     = regexp.MustCompile(`(?i)^(?:all|any|always|never|all day|open)$`)
	hoursLong  = regexp.MustCompile(`^(\d{1,5}):([0-5]\d)(?::([0-5]\d))?$`)
	longUnit   = regexp.MustCompile(`([hmd])(?:ours?|rs?|in(?:ute)?s?|ays?)\b`)
	headerUnit = regexp.MustCompile(`\b[hm]\b`)
	firstOfAll = regexp.MustCompile(`(?i)start|from|first|effective`)
)

func (s *schedules) readBound(r *sheet.Row, dates, times *sheet.Column) (b bound) {
	for _, c := range []*sheet.Column{dates, times} {
		text := textIn(r, c)
		if text == "" || noTime.MatchString(text) {
			b.open = b.open || text != ""
			continue
		}
		if c.Key == "until" && !b.HasDate && strings.EqualFold(text, "midnight") {
			text = "24:00"
		}
		m := r.ReadMoment(c, text)
		if b.HasDate && m.HasDate && !b.Date.Equal(m.Date) {
			r.Fail(c, "%s has another date than %s: make them the same, or to go by this one give the file skip: [%[2]s]", quote(text), sheet.Quote(dates.Header))
		}
		// Programs write a midnight after every date.
		m.HasClock = m.HasClock && (m.Clock > 0 || c == times || c.Key == "end_date" && !c.Mapped)
		if !m.HasDate {
			m.Date, m.HasDate = b.Date, b.HasDate
		}
		zones := s.Find("timezone")
		if m.Zone = cmp.Or(m.Zone, b.Zone, textIn(r, zones)); m.Zone == "" && zones.IsUsed() {
			s.failBlank(r, zones, zones.Key, cmp.Or(s.Zone, "UTC"))
		}
		b.Moment, b.column = m, c
	}
	return b
}

// readPeriod makes from and until of the columns of dates, times of day and durations.
func (s *schedules) readPeriod(r *sheet.Row, when *When) {
	dates, starts, ends := s.Find("date"), s.Find("from"), s.Find("until")
	wasFaulty := r.Faulty
	r.Faulty = false
	defer func() { r.Faulty = r.Faulty || wasFaulty }()
	start, end := s.readBound(r, dates, starts), s.readBound(r, s.Find("end_date"), ends)
	switch first := cmp.Or(dates, starts); {
	case r.Faulty || start.open:
	case !start.HasDate && first.IsUsed() && textIn(r, first) == "":
		s.failBlank(r, first, first.Key, "Always")
	case start.column == dates && start.HasDate && !start.HasClock && starts.IsUsed() && (!end.HasDate || end.HasClock):
		s.failBlank(r, starts, starts.Key, "All day")
	}
	if r.Faulty {
		return
	}
	// One zone tells of both ends, as in Start (ET) beside End.
	end.Zone = cmp.Or(end.Zone, start.Zone)
	if !end.HasDate {
		start.Zone = cmp.Or(start.Zone, end.Zone)
	}
	if start.column != nil {
		when.From = r.Instant(start.column, start.Moment)
	}
	switch {
	case r.Faulty:
	case end.column != nil:
		when.Until = s.readEnd(r, start, end)
	case !end.open:
		when.Until = s.impliedEnd(r, start, when.From)
	}
}

func (s *schedules) readEnd(r *sheet.Row, start, end bound) time.Time {
	switch c := end.column; {
	case !end.HasDate:
		end.Date, end.HasDate = start.Date, start.HasDate
		if end.Clock < start.Clock { // the game runs past midnight
			end.Clock += day
		}
		if end.Clock > day && end.Clock-start.Clock > day/2 && !s.AsWritten {
			r.Fail(c, "%s would be over 12 hours later, on the next day: check both times and their AM or PM, or if it lasts so long give the file as_written: true", quote(r.Text(c)))
		}
	case !end.HasClock && c.Key == "end_date":
		end.Clock = day
	case (!end.HasClock || c.Key == "end_date" && end.Clock == 0) && !c.Mapped && c.Header != "":
		r.Fail(c, "%s has no time of day, so that day may count or not: add the time, to count the day write columns: {%s: end_date}, "+
			"or to end as it begins give the file columns: {%[2]s: until}", quote(r.Text(c)), sheet.Quote(c.Header))
	}
	return r.Instant(end.column, end.Moment)
}

// impliedEnd is for a row that gives no end. It returns the zero time where there surely is none.
func (s *schedules) impliedEnd(r *sheet.Row, start bound, from time.Time) time.Time {
	durations, c := s.Find("duration"), start.column
	length, othersEnd := textIn(r, durations), s.Find("until").IsUsed() || s.Find("end_date").IsUsed() || durations.IsUsed()
	switch {
	case length != "" && (!start.open || r.IsFilled(durations)):
		duration := parseAll[Duration](r, durations, spellDuration(length, durations.Header))[0]
		if !start.HasDate || !start.HasClock && time.Duration(duration)%day != 0 {
			r.Fail(durations, "%s needs a date and a time of day to start from: add them", quote(length))
		}
		return from.Add(time.Duration(duration))
	case c == nil && (start.open || !othersEnd):
	case c != nil && !start.HasClock && c.Key == "date" && !s.Find("end_date").IsUsed() && (c.Mapped || !firstOfAll.MatchString(c.Header)):
		start.Clock = day
		return r.Instant(c, start.Moment)
	case othersEnd || s.Find("date") != nil || !c.Mapped && !strings.Contains(fold(c.Header), "from"):
		ends, above := cmp.Or(s.Find("until"), s.Find("end_date"), durations, c), ""
		if othersEnd {
			above = "for as above write " + s.FillDownLine(ends) + ", "
		}
		r.Fail(ends, "the row has no end: fill one in, %sfor a usual length write it as in defaults: {duration: 3h}, "+
			"or if it holds for ever give the file defaults: {until: Never}", above)
	}
	return time.Time{}
}

// spellDuration writes 3:30, 4 hours, or a 4 under Duration (hrs) as a scenario would.
func spellDuration(cell, header string) string {
	cell = longUnit.ReplaceAllString(fold(cell), "$1")
	unit := headerUnit.FindString(longUnit.ReplaceAllString(fold(header), "$1"))
	switch {
	case strings.Trim(cell, "0123456789.") == "":
		return cell + unit
	case unit == "m": // 3:30 may then be minutes and seconds
		return cell
	}
	return hoursLong.ReplaceAllString(cell, "${1}h${2}m0${3}s")
}
