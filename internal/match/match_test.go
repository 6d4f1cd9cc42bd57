package match_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/match"
)

func TestNamesMatchAsRegularExpressionsDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	word := func(letters string) (text string) {
		for range 1 + random.IntN(4) {
			text += string(letters[random.IntN(len(letters))])
		}
		return text
	}
	for range 500 {
		patterns, name := []string{word("abA*"), word("abB*")}, word("abB")
		want := regexp.MustCompile("(?i)^(" + strings.ReplaceAll(strings.Join(patterns, "|"), "*", ".*") + ")$").MatchString(name)
		if got := match.NewNames(patterns).Match(name); got != want {
			t.Errorf("%q on %q: got %v", patterns, name, got)
		}
	}
}

func TestOverlappingRangesHoldWhatOneOfThemDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		list := []string{"0010-0020"}
		for range 5 {
			list = append(list, fmt.Sprintf("%05d-%05d", random.IntN(50), random.IntN(50)))
		}
		zips := match.NewZips(list)
		for n := range 50 {
			zip := fmt.Sprintf("%05d", n)
			if want := slices.ContainsFunc(list[1:], func(r string) bool { return r[:5] <= zip && zip <= r[6:] }); zips.Match(zip) != want {
				t.Errorf("%v holds %s: want %v", list, zip, want)
			}
		}
	}
}

func TestZipPlusFourCountsAsItsFirstFiveDigits(t *testing.T) {
	zips := match.NewZips([]string{"02134", "10001 to 10005", "30301-1111", "SW1A*"})
	for zip, want := range map[string]bool{
		"02134-1234": true, "021341234": true, "02134 1234": true, "100031234": true, "10003-1234": true, "30301-1111": true, "sw1a 1aa": true,
		"": false, "02135-1234": false, "021341": false, "02134-123": false, "30301": false, "1003": false,
	} {
		if zips.Match(zip) != want {
			t.Errorf("%q: want %v", zip, want)
		}
	}
}
