package sheet_test

import (
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

var times = map[string]string{
	"2040-04-01T13:00:00.5-04:00": "2040-04-01T17:00:00.5Z", "2040-04-01 13:00": "2040-04-01T13:00:00Z", "2040/4/1": "2040-04-01T00:00:00Z",
	"4/13/2040 1:00 PM": "2040-04-13T13:00:00Z", "13/4/40 12:05 a.m.": "2040-04-13T00:05:00Z", "01.04.2040 24:00": "2040-04-02T00:00:00Z",
	"Sunday, April 1st, 2040 at 7pm ET": "2040-04-01T23:00:00Z", "1-Sept-40 13:00:00 +0530": "2040-09-01T07:30:00Z", "4/4/2040\u00a012\u202fPM PST": "2040-04-04T20:00:00Z",

	"4/1/2040": "", "2040-02-30": "", "2040-04-01 13": "", "2040-04-01 13:00 PM": "", "2040-04-01 25:00": "", "2040-04-01 13:00 Local": "",
	"13:00": "", "51227": "", "Foo 1, 2040": "", "": "",
}

func TestTimesAsPeopleWriteThem(t *testing.T) {
	for text, want := range times {
		got, err := sheet.ParseTime(text)
		if (err != nil) != (want == "") || err == nil && got.Format(time.RFC3339Nano) != want {
			t.Errorf("%q: got %v, %v, want %s", text, got, err, want)
		}
	}
}

func FuzzTime(f *testing.F) {
	for text := range times {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := sheet.ParseTime(text)
		if exact, exactErr := time.Parse(time.RFC3339, text); err == nil && exactErr == nil && got.Sub(exact).Abs() > time.Microsecond {
			t.Errorf("%q: got %v, and the standard library %v", text, got, exact)
		}
	})
}
