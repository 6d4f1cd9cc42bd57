package yamldoc

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

func decodeScalar(at Place, target reflect.Value, l *layout, f *field) error {
	text := at.Text()
	if f.required && target.Kind() == reflect.String && strings.TrimSpace(text) == "" {
		return errors.New("it cannot be empty")
	}
	if l.Check != nil {
		if err := l.Check(text); err != nil {
			return err
		}
	}
	if l.Choices != nil {
		i := slices.IndexFunc(l.Choices, func(choice string) bool { return strings.EqualFold(choice, text) })
		if i < 0 {
			return errors.New(at.UnknownName("value", text, slices.Values(l.Choices)))
		}
		text = l.Choices[i]
	}
	switch value := target.Addr().Interface().(type) {
	case *time.Time:
		return parseTime(text, value)
	case encoding.TextUnmarshaler:
		return value.UnmarshalText([]byte(text))
	case *bool:
		return parseBool(text, value)
	}
	if target.Kind() == reflect.String {
		target.SetString(text)
		return nil
	}
	return parseNumber(text, target, f)
}

// parseTime reads RFC 3339, also as databases and strftime write it: with a space for the T, or no colon in the offset.
func parseTime(text string, target *time.Time) (err error) {
	spelled := strings.Replace(text, " ", "T", 1)
	for _, layout := range [...]string{time.RFC3339, "2006-01-02T15:04:05Z0700"} {
		if *target, err = time.Parse(layout, spelled); err == nil {
			if _, err = target.MarshalText(); err == nil { // Parse lets an offset of 24 hours through
				return nil
			}
		}
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return fmt.Errorf("%s is not an RFC 3339 time: write %s for the start of that day in UTC, or %s for its end",
			quote(text), day.Format(time.RFC3339), day.AddDate(0, 0, 1).Format(time.RFC3339))
	}
	return fmt.Errorf("%s is not an RFC 3339 time with its zone, such as 2030-01-31T20:00:00Z", quote(text))
}

func parseBool(text string, target *bool) error {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		*target = true
	case "false", "no", "off":
		*target = false
	default:
		return fmt.Errorf("expected true or false, found %s", quote(text))
	}
	return nil
}

func parseNumber(text string, target reflect.Value, f *field) error {
	number, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil || math.IsNaN(number) || math.IsInf(number, 0):
		return fmt.Errorf("expected a plain number such as 1000 or 0.25, found %s", quote(text))
	case f.min != nil && number < *f.min:
		return fmt.Errorf("%s is below the minimum of %s", text, strconv.FormatFloat(*f.min, 'f', -1, 64))
	case f.max != nil && number > *f.max:
		return fmt.Errorf("%s is above the maximum of %s", text, strconv.FormatFloat(*f.max, 'f', -1, 64))
	case target.CanFloat():
		target.SetFloat(number)
		return nil
	}
	whole, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		const exact = 1 << 53
		if number != math.Trunc(number) || math.Abs(number) > exact {
			return fmt.Errorf("expected a whole number of up to 18 digits, found %s", quote(text))
		}
		whole = int64(number)
	}
	target.SetInt(whole)
	return nil
}
