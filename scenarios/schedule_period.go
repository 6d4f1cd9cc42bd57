package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

const wholeDay = 24 * time.Hour

// readPeriod makes from and until of the columns of dates, times of day and durations.
func (s *schedule) readPeriod(when *yaml.Node) {
	startColumn, start := s.moment("date", "from")
	endColumn, end := s.moment("end_date", "until")
	switch endsOnItsDate := endColumn != s.t.Find("until"); {
	case end.HasClock && !end.HasDate:
		end.Date, end.HasDate, end.Zone = start.Date, start.HasDate, cmp.Or(end.Zone, start.Zone)
		if end.Clock < start.Clock { // the game runs past midnight
			end.Clock += wholeDay
		}
	case end.HasDate && !end.HasClock && endsOnItsDate:
		end.Clock = wholeDay
	case end.HasDate && !end.HasClock:
		s.warnOfBareDate(endColumn)
	case !end.HasDate && start.HasDate && !start.HasClock && startColumn == s.t.Find("date") && s.t.Find("end_date") < 0:
		endColumn, end = startColumn, start
		end.Clock = wholeDay
	}
	s.checkClocks(start, end, startColumn, endColumn)
	from, until := s.instant(start, startColumn), s.instant(end, endColumn)
	if column := s.t.Find("duration"); s.t.Text(column) != "" && (endColumn < 0 || endColumn == startColumn) {
		length, err := s.readLength(column)
		if err == nil && !start.HasDate {
			err = errors.New("a duration needs a start: add a column named from")
		}
		if err != nil {
			s.t.Fail(column, err)
		}
		endColumn, until = column, from.Add(length)
	}
	if start.HasClock && endColumn < 0 && (s.t.Columns[startColumn].Guessed || s.t.Find("date") >= 0) && s.t.Find("end_date") < 0 {
		s.t.Fail(startColumn, errors.New("the rule would never end: add a column named until, or give the file defaults: {duration: 3h}"))
	}
	if !from.IsZero() {
		s.put(when, "from", s.scalar(from.Format(time.RFC3339Nano), s.t.At(startColumn)))
	}
	if !until.IsZero() {
		s.put(when, "until", s.scalar(until.Format(time.RFC3339Nano), s.t.At(endColumn)))
	}
}

// moment joins a column of dates and one of times. It returns the last of them that has a value, or -1.
func (s *schedule) moment(dateKey, timeKey sheet.Key) (column int, m sheet.Moment) {
	dateColumn, timeColumn := s.t.Find(dateKey), s.t.Find(timeKey)
	date, m := s.t.Moment(dateColumn), s.t.Moment(timeColumn)
	switch {
	case m.HasDate:
		return timeColumn, m
	case m.HasClock:
		m.Date, m.HasDate, m.Zone = date.Date, date.HasDate, cmp.Or(m.Zone, date.Zone)
		return timeColumn, m
	case date.HasDate || date.HasClock:
		return dateColumn, date
	}
	return -1, m
}

func (s *schedule) instant(m sheet.Moment, column int) time.Time {
	if column < 0 {
		return time.Time{}
	}
	if zoneColumn := s.t.Find("timezone"); m.Zone == nil && s.t.Text(zoneColumn) != "" {
		var err error
		if m.Zone, err = s.t.Zone(s.t.Text(zoneColumn)); err != nil {
			s.t.Fail(zoneColumn, err)
			return time.Time{}
		}
	}
	instant, err := s.t.Instant(m)
	if err != nil {
		s.t.Fail(column, err)
	}
	return instant
}

// readLength reads 3h30m, or 3:30 for the same.
func (s *schedule) readLength(column int) (time.Duration, error) {
	if length, ok := s.t.Length(column); ok {
		return length, nil
	}
	var length Duration
	err := length.UnmarshalText([]byte(s.t.Text(column)))
	return time.Duration(length), err
}

func (s *schedule) warnOfBareDate(column int) {
	if header := s.t.Columns[column].Header; !s.warnedOfBareDate && fold(header) != "until" {
		s.t.Doubt(s.t.At(column), fmt.Sprintf("%s has a date with no time, so the rule ends as that day begins: "+
			"add the time or, to include the day, name the column end_date", quote(header)))
		s.warnedOfBareDate = true
	}
}
