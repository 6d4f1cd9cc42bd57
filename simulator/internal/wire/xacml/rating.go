package xacml

import (
	"slices"
	"strings"
	"unicode"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// maxIgnoredRatings bounds what one resource adds to its explanation.
const maxIgnoredRatings = 8

// ratingSystem is what the label on a rating, its scheme or its attribute id, says about the value.
type ratingSystem uint8

const (
	// systemOther is another country's, or a label that says nothing. Its "PG" may not be the MPAA's.
	systemOther ratingSystem = iota
	// systemUnstated is that of a rating with no scheme.
	systemUnstated
	systemUS
	systemCanada
)

// systemOf classifies a scheme, an attribute id or an element's name.
func systemOf(label string) ratingSystem {
	switch label {
	case "urn:v-chip", "urn:mpaa", contentURN + "rating:vchip", contentURN + "rating:mpaa":
		return systemUS
	}
	switch key := ratingKey(label); {
	case containsAny(key, "CAVCHIP", "CATV", "CAMOVIE", "CANAD", "CHVRS", "CBSC", "AGVOT"):
		return systemCanada
	// The MPAA has been the MPA since 2019.
	case containsAny(key, "VCHIP", "MPAA", "MOTIONPICTUREASSOCIATION", "USTV", "USMOVIE", "TVPG", "TVPARENTALGUIDELINES"),
		hasAnySuffix(key, "MPA", "MPARATING"):
		return systemUS
	case isOneOf(key, "", "URNSIMPLE", "SIMPLE", "RATING"), hasAnySuffix(key, generalNames...):
		return systemUnstated
	}
	return systemOther
}

// generalNames are those of a parental rating that say nothing of its system.
var generalNames = []string{"contentRating", "mediaRating", "movieRating", "filmRating", "tvRating", "parentalRating"}

// namesRating reports whether an element's name or an attribute's id says that its value is a parental rating.
func namesRating(label string) bool {
	named := containsAny(label, "vchip", "v-chip", "mpaa") ||
		containsAny(label, "rating", "certification") && (hasWord(label, "rating", "certification") || containsAny(label, generalNames...))
	return named && !namesOtherThanALevel(label) && !namesLimit(label)
}

// namesOtherThanALevel knows what explains a rating, such as mpaaRatingReason, and the scores that viewers give.
func namesOtherThanALevel(label string) bool {
	return namesSystem(label) || containsAny(label, "reason", "descriptor", "subrating", "starRating", "userRating")
}

// namesSystem tells an attribute such as ratingSystem from one that holds a rating.
func namesSystem(label string) bool { return hasAnySuffix(label, "system", "scheme") }

// namesLimit tells a viewer's limit, such as maxMPAA, from the rating of what they want to watch.
func namesLimit(label string) bool {
	return hasWord(label, "maxrating", "maxmpaa", "maxvchip", "maxtv", "maxmovie", "max-", "max_")
}

// ratingKey drops letter case and the separators that people vary.
func ratingKey(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '+' || unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToUpper(r)
		}
		return -1
	}, text)
}

// AddRating takes a rating that comes with no scheme, as that of the command decide does.
func (r *Resource) AddRating(value string) {
	if value = strings.TrimSpace(value); value != "" {
		r.addRating(value, "")
	}
}

// addRating takes a rating with its label, which is its scheme, or else the attribute's id or the element's name.
func (r *Resource) addRating(value, label string) {
	system, value := systemOf(label), strings.Clone(value)
	ratings, understood := readRatings(value, system)
	switch key := ratingKey(value); {
	case understood:
		r.Ratings = append(r.Ratings, ratings...)
	case key == "NONADULT":
		// MRSS's own word names no level.
	case system == systemUS, system == systemUnstated:
		r.Ratings = append(r.Ratings, value)
	// The label is kept with these, or another country's "R" would be read as the MPAA's.
	case containsAny(key, "TVY", "TVG", "TVPG", "TV14", "TVMA", "PG13", "NC17", "MPAA"):
		r.Ratings = append(r.Ratings, value+" under "+label)
	default:
		r.foreign = append(r.foreign, value+" under "+label)
	}
}

// settleRatings makes the foreign ratings unknown ones, unless a US rating stands beside them.
func (r *Resource) settleRatings() {
	isRated := func(value string) bool {
		rating, err := subscribers.ParseRating(value)
		return err == nil && rating != subscribers.Unrated
	}
	if len(r.foreign) > 0 && !slices.ContainsFunc(r.Ratings, isRated) {
		r.Ratings, r.foreign = append(r.Ratings, r.foreign...), nil
	}
	for _, value := range r.foreign[:min(len(r.foreign), maxIgnoredRatings)] {
		r.IgnoredRatings = append(r.IgnoredRatings, "the rating "+quote(value)+" is ignored: a US rating stands beside it")
	}
	r.foreign = nil
}
