package sheet

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"time"
)

var offsetSyntax = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:utc|gmt)?([-+])(\d\d?)(?::?([0-5]\d))?$`) })

// Zone is [LoadZone], which reads a file, once for each name.
func (t *Table) Zone(name string) (zone *time.Location, err error) {
	zone = t.zones[name]
	if zone != nil {
		return zone, nil
	}
	if zone, err = LoadZone(name); err == nil {
		t.zones[name] = zone
	}
	return zone, err
}

// LoadZone reads a name such as America/New_York, UTC or ET, or an offset such as -05:00.
func LoadZone(name string) (*time.Location, error) {
	spelled := cmp.Or(abbreviatedZone(name), name)
	if parts := offsetSyntax().FindStringSubmatch(strings.ToLower(spelled)); parts != nil && number(parts[2]) < 24 {
		return time.FixedZone(name, number(parts[1]+"1")*(number(parts[2])*3600+number(parts[3])*60)), nil
	}
	// Local would make a scenario mean something else on each machine.
	if strings.Contains(spelled, "/") {
		if zone, err := time.LoadLocation(spelled); err == nil {
			return zone, nil
		}
	}
	return nil, fmt.Errorf("unknown time zone %.60q: write one such as America/New_York, UTC or -05:00", name)
}

func abbreviatedZone(name string) string {
	switch strings.ToUpper(name) {
	case "Z", "UTC", "GMT":
		return "+0"
	case "ET":
		return "America/New_York"
	case "CT":
		return "America/Chicago"
	case "MT":
		return "America/Denver"
	case "PT":
		return "America/Los_Angeles"
	case "EDT":
		return "-4"
	case "EST", "CDT":
		return "-5"
	case "CST", "MDT":
		return "-6"
	case "MST", "PDT":
		return "-7"
	case "PST":
		return "-8"
	}
	return ""
}

// cutZone splits a header such as "Start (ET)" or "start_utc". The zone is empty if the header names none.
func cutZone(header string) (rest, zone string) {
	name := strings.TrimSuffix(header, ")")
	if i := strings.LastIndexAny(name, " _(\n"); i > 0 && abbreviatedZone(name[i+1:]) != "" {
		return trim(name[:i]), name[i+1:]
	}
	return header, ""
}

var zoneMention = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\b(?:([ECMP][SD]?T|(?:UTC|GMT)(?:[-+]\d\d?(?::\d\d)?)?|America/\w+)|(?i:(eastern|central|mountain|pacific)))\b`)
})

// zoneIn returns the name, for [LoadZone], of the first zone that a text mentions, or nothing.
func zoneIn(text string) string {
	parts := zoneMention().FindStringSubmatch(text)
	switch {
	case parts == nil:
		return ""
	case parts[2] != "":
		return strings.ToUpper(parts[2][:1]) + "T"
	}
	return parts[1]
}

// warnOfZoneInTitle looks at a row above the header for a remark such as "All times Pacific".
func (t *Table) warnOfZoneInTitle() {
	// With no zone for the file, a time that names none is a mistake anyway.
	if t.layout.Zone == nil {
		return
	}
	for _, c := range t.row.cells {
		name := zoneIn(c.text)
		// "Pacific Division" speaks of no zone.
		if name == "" || !strings.Contains(c.text, name) && !strings.Contains(strings.ToLower(c.text), "time") {
			continue
		}
		if len(name) == 3 && name[2] == 'T' && name != "GMT" { // people write EST all year
			name = name[:1] + "T"
		}
		zone, err := t.Zone(name)
		if err == nil && !isSameZone(zone, t.layout.Zone) && !t.skipsRow(t.row.cells[t.row.first()].text) {
			t.say(Doubtful, t.sheet.position(c), "the title %.60q is passed over, and times that name no zone are read in %s: "+
				"give the file timezone: %s, or list the row under skip", c.text, t.layout.Zone, zone)
		}
	}
}

// isSameZone compares the clocks of two zones in a winter and a summer.
func isSameZone(a, b *time.Location) bool {
	agree := func(month time.Month) bool {
		return time.Date(2030, month, 1, 0, 0, 0, 0, a).Equal(time.Date(2030, month, 1, 0, 0, 0, 0, b))
	}
	return agree(time.January) && agree(time.July)
}
