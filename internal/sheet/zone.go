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

var (
	regions = map[string]string{
		"ET": "America/New_York", "CT": "America/Chicago", "MT": "America/Denver", "PT": "America/Los_Angeles",
		"EASTERN": "America/New_York", "CENTRAL": "America/Chicago", "MOUNTAIN": "America/Denver", "PACIFIC": "America/Los_Angeles",
		"Z": "+0", "UTC": "+0", "GMT": "+0",
	}
	seasonalOffsets = map[string]string{"EDT": "-4", "EST": "-5", "CDT": "-5", "CST": "-6", "MDT": "-6", "MST": "-7", "PDT": "-7", "PST": "-8"}

	offsetSyntax = regexp.MustCompile(`^(?:UTC|GMT)?([-+])([01]?\d)(?::?([0-5]\d))?$`)
	zoneMention  = regexp.MustCompile(`\b(?:[ECMP][SD]?T|(?:UTC|GMT)(?:[-+]\d\d?(?::\d\d)?)?|America/\w+|(?i:eastern|central|mountain|pacific|local))\b`)
)

// LoadZone reads a name such as America/New_York, UTC or ET, or an offset such as -05:00.
func LoadZone(name string) (*time.Location, error) {
	spelled := cmp.Or(regions[strings.ToUpper(name)], seasonalOffsets[strings.ToUpper(name)], name)
	if parts := offsetSyntax.FindStringSubmatch(strings.ToUpper(spelled)); parts != nil {
		hours, _ := strconv.Atoi(parts[1] + parts[2]) // the pattern lets only figures through
		minutes, _ := strconv.Atoi(parts[1] + parts[3])
		return time.FixedZone(name, hours*3600+minutes*60), nil
	}
	// Local would make a scenario mean something else on each machine.
	if strings.Contains(spelled, "/") {
		if zone, err := time.LoadLocation(spelled); err == nil {
			return zone, nil
		}
	}
	return nil, fmt.Errorf("unknown time zone %s: write one such as America/New_York, UTC or -05:00", Quote(name))
}

// on returns when the clocks of a zone show a time. LoadZone reads a file, so it is asked once for each name.
func (f *file) on(name string, wall time.Time) (_ time.Time, err error) {
	if f.zones[name] == nil {
		if f.zones[name], err = LoadZone(name); err != nil {
			return time.Time{}, err
		}
	}
	return time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), wall.Nanosecond(), f.zones[name]), nil
}

// regionOf turns EST and EDT into ET, since people write either all year.
func regionOf(name string) string {
	if upper := strings.ToUpper(name); seasonalOffsets[upper] != "" {
		return regions[upper[:1]+"T"]
	}
	return name
}

func (f *file) instant(m Moment) (time.Time, error) {
	name, wall := cmp.Or(m.Zone, f.Zone), m.Date.Add(m.Clock)
	switch {
	case !m.HasDate:
		return time.Time{}, errors.New("a time of day needs a date: write both, or add a column named date")
	case name == "":
		return time.Time{}, errors.New("the time names no zone: say which it is in, and so for New York give the file timezone: America/New_York")
	}
	instant, err := f.on(name, wall)
	if err != nil {
		return time.Time{}, err
	}
	// Out of its season, EST may mean -05:00 or the time of the region. The file's zone can tell.
	if inRegion, _ := f.on(regionOf(name), wall); instant.In(inRegion.Location()).Hour() != wall.Hour() && regionOf(name) != name {
		inFile, _ := f.on(f.Zone, wall)
		if regionOf(f.Zone) != f.Zone || !inFile.Equal(inRegion) && !inFile.Equal(instant) {
			return time.Time{}, fmt.Errorf("%s is not in force on that day, and may mean UTC%s or the region's own time: for the first write the offset in its place, or for the second give the file timezone: %s",
				name, seasonalOffsets[strings.ToUpper(name)], regionOf(name))
		}
		instant = inFile
	}
	if m.HasClock && (instant.Hour() != wall.Hour() || instant.Add(time.Hour).Hour() == wall.Hour()) {
		return time.Time{}, fmt.Errorf("the clocks of %s skip or repeat %s: write the time with its offset, such as -05:00", name, wall.Format("2006-01-02 15:04"))
	}
	return instant.UTC(), nil
}

// cutZone splits a header such as "Start (ET)" or "start_utc". The zone is empty if the header names none.
func cutZone(header string) (rest, zone string) {
	name := strings.TrimSuffix(header, ")")
	if i := strings.LastIndexAny(name, " _(\n"); i > 0 && cmp.Or(regions[strings.ToUpper(name[i+1:])], seasonalOffsets[strings.ToUpper(name[i+1:])]) != "" {
		return Trim(name[:i]), name[i+1:]
	}
	return header, ""
}

// checkZone looks at a title, a comment or a stamp for a remark such as "All times Pacific".
func (t *Table) checkZone(r *Row) {
	// With no zone for the file, a time that names none is a mistake anyway.
	if t.Zone == "" || !slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.form == Time }) {
		return
	}
	first := r.text(r.first())
	for i, c := range r.cells {
		name, ofTimes := zoneMention.FindString(c.text), strings.Contains(strings.ToLower(first+c.text), "time")
		// "Pacific Division" speaks of no zone, and "Exported 12:00 UTC" not of the rows.
		if name == "" || !ofTimes && (len(name) > 4 && !strings.ContainsAny(name, "/+-") || stamp.MatchString(strings.TrimLeft(first, "# "))) {
			continue
		}
		differs := func(month time.Month) bool {
			said, _ := t.on(regionOf(name), time.Date(2030, month, 1, 0, 0, 0, 0, time.UTC))
			used, _ := t.on(regionOf(t.Zone), time.Date(2030, month, 1, 0, 0, 0, 0, time.UTC))
			return !said.Equal(used)
		}
		if differs(time.January) || differs(time.July) {
			r.failAt(i, "%s names another time zone than %s: if the rows are in that zone change timezone, or if they are not give the file skip: [%s]", Quote(c.text), t.Zone, Quote(first))
		}
	}
}
