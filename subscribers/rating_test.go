package subscribers

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

func ratingSpellings() map[Rating][]string {
	return map[Rating][]string{
		TVY:     {"TV-Y", "tvy", "tv_y"},
		TVY7:    {"TV-Y7", "TV-Y7-FV", "tvy7fv", "TV Y-7"},
		TVG:     {"TV-G", "tv-g"},
		TVPG:    {"TV-PG", "tv pg", "TV-PG-V"},
		TV14:    {"TV-14", "tv-14", "TV14", "tv_14", "TV-14-DLV", " TV-14\n"},
		TVMA:    {"TV-MA", "TV-MA (L,S)", "tvma", "TV-MA L/S/V"},
		G:       {"G", "g"},
		PG:      {"PG", "pg"},
		PG13:    {"PG-13", "pg13", "PG 13"},
		R:       {"R", "r"},
		NC17:    {"NC-17", "nc-17", "NC17"},
		Unrated: {"", " ", "NR", "nr", "Unrated", "Not Rated", "none"},
	}
}

func TestParseRating(t *testing.T) {
	for want, spellings := range ratingSpellings() {
		for _, text := range spellings {
			got := NC17
			if err := got.UnmarshalText([]byte(text)); got != want || err != nil {
				t.Errorf("%q is %q, %v; want %q", text, got, err, want)
			}
		}
	}
	for _, text := range []string{"TV-15", "TV", "14", "X", "PG-14", "TV-14 TV-MA", "R-V", "TV-R"} {
		if got, err := ParseRating(text); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("%q is %q, %v; want an error that names it", text, got, err)
		}
	}
}

func TestRatingOrder(t *testing.T) {
	levels := [][]Rating{{TVY}, {TVY7}, {TVG, G}, {TVPG, PG}, {TV14, PG13}, {TVMA, R}, {NC17}}
	level := func(r Rating) int {
		return slices.IndexFunc(levels, func(same []Rating) bool { return slices.Contains(same, r) })
	}
	for _, rating := range Ratings() {
		for _, limit := range Ratings() {
			if got, want := rating.Above(limit), level(rating) > level(limit); got != want {
				t.Errorf("%s.Above(%s) = %t", rating, limit, got)
			}
		}
		if rating.Above(Unrated) || Unrated.Above(rating) {
			t.Errorf("%s is compared with no rating", rating)
		}
		if rating.IsMovie() != slices.Contains([]Rating{G, PG, PG13, R, NC17}, rating) {
			t.Errorf("%s is on the wrong scale", rating)
		}
	}
}

func FuzzRating(f *testing.F) {
	for _, spellings := range ratingSpellings() {
		for _, text := range spellings {
			f.Add(text)
		}
	}
	pattern := regexp.MustCompile(RatingPattern)
	f.Fuzz(func(t *testing.T, text string) {
		rating, err := ParseRating(text)
		if (err == nil) != pattern.MatchString(text) {
			t.Fatalf("RatingPattern and ParseRating (%v) disagree on %q", err, text)
		}
		if err != nil {
			return
		}
		bare := sheet.Loosen(strings.TrimSpace(text))
		if rating == Unrated && !slices.Contains([]string{"", "nr", "unrated", "notrated", "none"}, bare) {
			t.Fatalf("%q lost its rating", text)
		}
		if !strings.HasPrefix(bare, sheet.Loosen(string(rating))) {
			t.Fatalf("%q is read as %q", text, rating)
		}
	})
}
