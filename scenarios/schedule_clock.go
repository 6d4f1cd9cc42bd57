package scenarios

import (
	"fmt"
	"regexp"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// A time of day with no AM or PM is read on the 24-hour clock. This file spots those that may be meant otherwise.

var (
	twelveHourClock = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?:^| )(?:[1-9]|1[0-2]):\d\d`) })
	amOrPM          = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?i)\d ?[ap]\.?m\b`) })
	// onlyTwentyFour matches what nobody writes on a twelve-hour clock: 19:00, 0:30, 07:00, or ISO's 2040-04-01 10:00.
	onlyTwentyFour = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?:^| )(?:0\d?|1[3-9]|2\d):\d\d|^\d{4}-\d\d-\d\d[ T]\d\d:`)
	})
)

// clockHints is what the rows of a schedule have shown of its clock.
type clockHints struct {
	hasTwentyFourHours bool
	// morning is the first time that is read as one of the morning for want of AM or PM, and at its place.
	morning string
	at      sheet.Position
}

func lacksAMOrPM(text string) bool {
	return twelveHourClock().MatchString(text) && !amOrPM().MatchString(text)
}

// checkClocks refuses a period of over twelve hours that may come of a missing PM, and takes the row's hints.
func (s *schedule) checkClocks(start, end sheet.Moment, startColumn, endColumn int) {
	from, until := s.t.ClockText(startColumn), s.t.ClockText(endColumn)
	isLong := start.HasClock && end.HasClock && end.Date.Equal(start.Date) && start.Clock >= time.Hour && end.Clock-start.Clock > wholeDay/2
	if isLong && (lacksAMOrPM(until) || lacksAMOrPM(from) && amOrPM().MatchString(until)) {
		s.t.Fail(endColumn, fmt.Errorf("%s to %s would last over 12 hours: write AM or PM after both", quote(from), quote(until)))
		return
	}
	// One AM or PM tells of both ends, as in 10:00 to 1:00 PM.
	if !amOrPM().MatchString(from) && !amOrPM().MatchString(until) {
		s.noteClock(start, startColumn)
		s.noteClock(end, endColumn)
	}
}

func (s *schedule) noteClock(m sheet.Moment, column int) {
	switch text := s.t.ClockText(column); {
	case onlyTwentyFour().MatchString(text):
		s.clock.hasTwentyFourHours = true
	case s.clock.morning == "" && m.HasClock && m.Clock%wholeDay < wholeDay/2 && lacksAMOrPM(text):
		s.clock.morning, s.clock.at = text, s.t.At(column)
	}
}

// warnOfMorning comes after the last row, since any row may show that the sheet keeps a 24-hour clock.
func (s *schedule) warnOfMorning() {
	if s.clock.morning != "" && !s.clock.hasTwentyFourHours {
		s.t.Doubt(s.clock.at, fmt.Sprintf("%s is read as a time of the morning, though nothing shows that the sheet keeps a 24-hour clock: "+
			"write AM or PM after each time, or hours such as 07:00 and 19:00", quote(s.clock.morning)))
	}
}
