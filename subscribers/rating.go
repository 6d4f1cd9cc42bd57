package subscribers

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// Rating is a parental rating in its usual spelling. The zero value is no rating or, as a limit, no limit.
type Rating string

// The ratings of both scales.
const (
	Unrated Rating = ""

	TVY  Rating = "TV-Y"
	TVY7 Rating = "TV-Y7"
	TVG  Rating = "TV-G"
	TVPG Rating = "TV-PG"
	TV14 Rating = "TV-14"
	TVMA Rating = "TV-MA"

	G    Rating = "G"
	PG   Rating = "PG"
	PG13 Rating = "PG-13"
	R    Rating = "R"
	NC17 Rating = "NC-17"
)

// levels puts both scales on one.
var levels = map[Rating]int{
	TVY: 1, TVY7: 2, TVG: 3, TVPG: 4, TV14: 5, TVMA: 6,
	G: 3, PG: 4, PG13: 5, R: 6, NC17: 7,
}

// RatingPattern is a regular expression, in both Go's and JSON Schema's syntax, for the texts that
// [ParseRating] accepts.
const RatingPattern = `^\s*(?:` +
	`([Tt][Vv][-_ ]?(?:[Yy][-_ ]?7|[Yy]|[Gg]|[Pp][Gg]|14|[Mm][Aa]))(?:[-_ ,/(]*(?:[DdLlSsVv]|[Ff][Vv]))*[ )]*` +
	`|([Gg]|[Pp][Gg]|[Pp][Gg][-_ ]?13|[Rr]|[Nn][Cc][-_ ]?17)` +
	`|[Nn][Rr]|[Uu][Nn][Rr][Aa][Tt][Ee][Dd]|[Nn][Oo][Tt][-_ ]?[Rr][Aa][Tt][Ee][Dd]|[Nn][Oo][Nn][Ee]|)\s*$`

var ratingSyntax = regexp.MustCompile(RatingPattern)

// Ratings lists both scales, each from the mildest.
func Ratings() []Rating {
	return []Rating{TVY, TVY7, TVG, TVPG, TV14, TVMA, G, PG, PG13, R, NC17}
}

// ParseRating reads a rating as clients spell it: TV-14, tv_14, TV14, TV-14-DLV, TV-MA (L,S), pg13.
// An empty text, NR, Unrated and none give [Unrated].
func ParseRating(text string) (Rating, error) {
	if rating := Rating(text); rating == Unrated || levels[rating] > 0 {
		return rating, nil
	}
	parts := ratingSyntax.FindStringSubmatch(text)
	if parts == nil {
		return Unrated, fmt.Errorf("unknown rating %.40q: use TV-Y, TV-Y7, TV-G, TV-PG, TV-14, TV-MA, G, PG, PG-13, R or NC-17", text)
	}
	for _, rating := range Ratings() {
		if sheet.Loosen(string(rating)) == sheet.Loosen(parts[1]+parts[2]) {
			return rating, nil
		}
	}
	return Unrated, nil
}

// UnmarshalText reads what [ParseRating] reads.
func (r *Rating) UnmarshalText(text []byte) (err error) {
	*r, err = ParseRating(string(text))
	return err
}

// IsMovie reports whether the rating is on the MPAA scale rather than the TV scale.
func (r Rating) IsMovie() bool {
	return r != Unrated && !strings.HasPrefix(string(r), "TV-")
}

// Above reports whether the rating is stricter than limit, whatever their scales.
// Nothing is above an unset limit.
func (r Rating) Above(limit Rating) bool {
	return limit != Unrated && levels[r] > levels[limit]
}
