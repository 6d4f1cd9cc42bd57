package xacml

import (
	"slices"
	"strings"
	"unicode"
)

// maxIgnoredRatings bounds what one resource adds to its explanation.
const maxIgnoredRatings = 8

// The reasons for ignoring a rating that several places give.
const (
	whyLimitIsIgnored    = "limits come from the subscriber's account"
	whyForeignIsIgnored  = "it is not known to be a US or Canadian rating"
	whySecondIDIsIgnored = "it is in a second resource-id"
)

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
	case isOneOf(key, "", "URNSIMPLE", "SIMPLE", "RATING"),
		hasAnySuffix(key, "CONTENTRATING", "MEDIARATING", "MOVIERATING", "FILMRATING", "TVRATING", "PARENTALRATING"):
		return systemUnstated
	}
	return systemOther
}

// namesRating reports whether an element's name or an attribute's id says that its value is a rating.
func namesRating(label string) bool {
	return containsAny(label, "rating", "vchip", "v-chip", "mpaa") && !containsAny(label, "operating")
}

// namesRatingDetail tells what explains a rating, such as mpaaRatingReason, from the rating itself.
func namesRatingDetail(label string) bool {
	return containsAny(label, "reason", "descriptor", "subrating")
}

// namesLimit tells a viewer's limit, such as maxMPAA, from the rating of what they want to watch.
func namesLimit(label string) bool {
	for i := range len(label) {
		// The end of a brand's name, as in cinemax_rating, is not the word.
		endsAWord := i > 0 && unicode.IsLetter(rune(label[i-1])) && (label[i] == 'm' || unicode.IsUpper(rune(label[i-1])))
		if hasAnyPrefix(label[i:], "maxrating", "maxmpaa", "maxvchip", "maxtv", "maxmovie", "max-", "max_") && !endsAWord {
			return true
		}
	}
	return false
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

// ratingText is a rating as a request gave it.
type ratingText struct {
	value string
	// label is the scheme, or else the attribute's id or the element's name.
	label  string
	system ratingSystem
	// declared says that the request plainly meant a US rating, so that a value that is none is a mistake.
	declared bool
}

// AddRating takes a rating that comes with no scheme, as that of the command decide does.
func (r *Resource) AddRating(value string) {
	r.addRating(ratingText{value: strings.TrimSpace(value), system: systemUnstated, declared: true})
}

// addRating counts a rating, hands it on as unknown, or lists it as ignored. Only an empty one leaves no trace.
func (r *Resource) addRating(text ratingText) {
	if text.value == "" {
		return
	}
	ratings, understood := readRatings(text.value, text.system)
	switch {
	case understood:
		r.Ratings = append(r.Ratings, ratings...)
	case ratingKey(text.value) == "NONADULT":
		r.ignoreRating(text, "it names no level")
	case text.declared && !namesRatingDetail(text.label), beginsWithUSRating(text.value):
		r.Ratings = append(r.Ratings, text.value)
	default:
		r.addRatingsWithin(text)
	}
}

// addRatingsWithin counts the US ratings among other words, as in "Rated TV-MA for violence", and lists the rest as ignored.
func (r *Resource) addRatingsWithin(text ratingText) {
	why := whyForeignIsIgnored
	for _, found := range usRatingsIn(text.value) {
		// TVPG is also a name of the whole system.
		if rating, ok := readRating(found, systemUS); ok && !strings.EqualFold(found, "TVPG") {
			r.Ratings, why = append(r.Ratings, spell(rating)), "only the US rating within it counts"
		}
	}
	r.ignoreRating(text, why)
}

func (r *Resource) ignoreRating(text ratingText, why string) {
	if text.value == "" || len(r.IgnoredRatings) >= maxIgnoredRatings {
		return
	}
	under := ""
	if text.label != "" {
		under = " under " + quote(text.label)
	}
	r.listIgnored("the rating " + quote(text.value) + under + " is ignored: " + why)
}

func (r *Resource) listIgnored(sentences ...string) {
	for _, sentence := range sentences {
		if len(r.IgnoredRatings) < maxIgnoredRatings && !slices.Contains(r.IgnoredRatings, sentence) {
			r.IgnoredRatings = append(r.IgnoredRatings, sentence)
		}
	}
}

// ignoreAll lists the ratings of a description that does not count.
func (r *Resource) ignoreAll(other *Resource, why string) {
	for _, value := range other.Ratings {
		r.ignoreRating(ratingText{value: value}, why)
	}
	r.listIgnored(other.IgnoredRatings...)
}

// takeRatings adds the ratings of another description of the same resource.
func (r *Resource) takeRatings(other *Resource) {
	r.Ratings = append(r.Ratings, other.Ratings...)
	r.listIgnored(other.IgnoredRatings...)
}
