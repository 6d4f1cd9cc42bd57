package scenarios

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Duration is a length of time, written 250ms, 90s, 1h30m or 30d.
type Duration time.Duration

const (
	day         = 24 * time.Hour
	maxDuration = 100 * 365 * day

	durationPart    = `([0-9]+(?:\.[0-9]+)?) ?(ms|us|ns|s|m|h|d)`
	durationPattern = `^(?:0|(?:` + durationPart + ` ?)+)$`
)

var durationSyntax, durationPartSyntax = regexp.MustCompile(durationPattern), regexp.MustCompile(durationPart)

var durationUnits = map[string]time.Duration{
	"d": day, "h": time.Hour, "m": time.Minute, "s": time.Second, "ms": time.Millisecond, "us": time.Microsecond, "ns": time.Nanosecond,
}

// UnmarshalText reads a duration of up to 100 years.
func (d *Duration) UnmarshalText(text []byte) error {
	if !durationSyntax.Match(text) {
		return fmt.Errorf("%s is not a duration: write a number and a unit, such as 250ms, 90s, 24h or 30d", quote(string(text)))
	}
	var total time.Duration
	for _, part := range durationPartSyntax.FindAllStringSubmatch(string(text), -1) {
		count, _ := strconv.ParseFloat(part[1], 64) // out of range gives +Inf, which the limit catches
		unit := durationUnits[part[2]]
		if float64(total)+count*float64(unit) > float64(maxDuration) {
			return fmt.Errorf("%s is longer than the limit of 100 years", quote(string(text)))
		}
		whole, fraction := math.Modf(count)
		total += time.Duration(whole)*unit + time.Duration(math.Round(fraction*float64(unit)))
	}
	*d = Duration(total)
	return nil
}

// String writes the duration as a file would: 1h30m, 24h, 30d.
func (d Duration) String() string {
	rest := time.Duration(d)
	switch {
	case rest <= 0:
		return rest.String()
	case rest == day:
		return "24h"
	}
	var text strings.Builder
	for _, name := range [...]string{"d", "h", "m", "s", "ms", "us", "ns"} {
		if unit := durationUnits[name]; rest >= unit {
			text.WriteString(strconv.FormatInt(int64(rest/unit), 10) + name)
			rest %= unit
		}
	}
	return text.String()
}

// MarshalText writes what [Duration.String] does.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// checkPositive is for the value of a key that may be left out, but not be 0.
func (d Duration) checkPositive(at yamldoc.Place, key string) {
	if d <= 0 && at.Has(key) {
		at.Key(key).Wrong("the duration must be more than 0")
	}
}

// TTL is a lifetime of at least a second, or [NoTTL]. Zero means that it was not given.
type TTL time.Duration

// NoTTL is written "none".
const NoTTL TTL = -1

// UnmarshalText reads a duration, or "none".
func (t *TTL) UnmarshalText(text []byte) error {
	if strings.EqualFold(string(text), "none") {
		*t = NoTTL
		return nil
	}
	var d Duration
	if err := d.UnmarshalText(text); err != nil {
		return fmt.Errorf("%w, or none", err)
	}
	if time.Duration(d) < time.Second {
		return fmt.Errorf("a TTL goes on the wire in seconds: write 1s or more, or none, instead of %s", text)
	}
	*t = TTL(d)
	return nil
}

func (t TTL) String() string {
	if t == NoTTL {
		return "none"
	}
	return Duration(t).String()
}

// MarshalText writes a duration, or "none".
func (t TTL) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Seconds returns the whole seconds, or 0 for [NoTTL].
func (t TTL) Seconds() int64 { return int64(time.Duration(t) / time.Second) }
