package subscribers

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// The keys of a Subscriber, and of the static token.
const (
	keyID             = "id"
	keyUsername       = "username"
	keyPassword       = "password"
	keyName           = "name"
	keyStatus         = "status"
	keyPackages       = "packages"
	keyChannels       = "channels"
	keyMaxTVRating    = "max_tv_rating"
	keyMaxMovieRating = "max_movie_rating"
	keyBlockUnrated   = "block_unrated"
	keyZip            = "zip"
	keyHousehold      = "household"
	keyHomeNetworks   = "home_networks"
	keyTokens         = "tokens"
	keyToken          = "token"
	keyPurchases      = "purchases"
	keyAttributes     = "attributes"

	attributePrefix = keyAttributes + "."
)

// column ties a key to a field. Both functions deal in values, not in their spelling in a cell.
type column struct {
	sheet.Field
	read  cellReader
	write func(s *Subscriber) string
}

// cellReader gives a subscriber what the row has in a column.
type cellReader func(s *Subscriber, t *sheet.Table, column int) error

// fixedColumns returns the columns that every written file has, in their order.
func fixedColumns() []column {
	return []column{
		textColumn(keyID, func(s *Subscriber) *ID { return &s.ID }),
		textColumn(keyUsername, func(s *Subscriber) *string { return &s.Username }),
		textColumn(keyPassword, func(s *Subscriber) *string { return &s.Password }),
		textColumn(keyName, func(s *Subscriber) *string { return &s.Name }),
		{fieldOf(keyStatus), byValue(readStatus), func(s *Subscriber) string { return string(s.Status) }},
		listColumn(keyPackages, func(s *Subscriber) *[]string { return &s.Packages }),
		listColumn(keyChannels, func(s *Subscriber) *[]string { return &s.Channels }),
		ratingColumn(keyMaxTVRating, func(s *Subscriber) *Rating { return &s.MaxTVRating }),
		ratingColumn(keyMaxMovieRating, func(s *Subscriber) *Rating { return &s.MaxMovieRating }),
		{fieldOf(keyBlockUnrated), readBlockUnrated, func(s *Subscriber) string { return strconv.FormatBool(s.BlockUnrated) }},
		textColumn(keyZip, func(s *Subscriber) *string { return &s.Zip }),
		textColumn(keyHousehold, func(s *Subscriber) *string { return &s.Household }),
		{fieldOf(keyHomeNetworks), byValue(readNetworks), writeNetworks},
		{fieldOf(keyTokens), byValue(readTokens), func(s *Subscriber) string { return sheet.WriteList(s.Tokens) }},
		{fieldOf(keyToken), byValue(checkStaticToken), func(s *Subscriber) string { return s.ID.Token() }},
	}
}

// byValue makes a reader of a function that is called for a cell that is not empty.
func byValue(read func(s *Subscriber, value string) error) cellReader {
	return func(s *Subscriber, t *sheet.Table, column int) error {
		if value, given := t.Value(column); given {
			return read(s, value)
		}
		return nil
	}
}

func textColumn[T ~string](key sheet.Key, field func(*Subscriber) *T) column {
	return column{
		fieldOf(key),
		func(s *Subscriber, t *sheet.Table, column int) error { *field(s) = T(t.Text(column)); return nil },
		func(s *Subscriber) string { return string(*field(s)) },
	}
}

func listColumn(key sheet.Key, field func(*Subscriber) *[]string) column {
	read := func(s *Subscriber, t *sheet.Table, column int) error {
		if list := field(s); *list == nil {
			*list = t.List(column)
		} else {
			*list = append(*list, t.List(column)...)
		}
		return nil
	}
	return column{fieldOf(key), read, func(s *Subscriber) string { return sheet.WriteList(*field(s)) }}
}

func ratingColumn(key sheet.Key, field func(*Subscriber) *Rating) column {
	// A file repeats a few spellings, and any but the usual one costs more than the rest of its row.
	const remembered = 256
	known := map[string]Rating{}
	read := func(s *Subscriber, t *sheet.Table, column int) (err error) {
		value := t.Text(column)
		if value == "" {
			return nil
		}
		rating, found := known[value]
		if !found {
			if rating, err = ParseRating(value); err == nil && len(known) < remembered {
				known[value] = rating
			}
		}
		if err == nil {
			*field(s) = rating
		} else if readLimits(s, value) {
			t.Extended()
			return nil
		}
		return err
	}
	return column{fieldOf(key), read, func(s *Subscriber) string { return string(*field(s)) }}
}

// readLimits reads what else people write for a limit: that there is none, or one for each scale, as TV-14 / PG-13.
func readLimits(s *Subscriber, value string) bool {
	switch sheet.Squeeze(value) {
	case "off", "no", "nolimit", "unrestricted", "norestriction", "norestrictions":
		return true
	}
	first, second, _ := strings.Cut(strings.NewReplacer(",", "/", ";", "/", "|", "/", "+", "/").Replace(value), "/")
	tv, _ := ParseRating(first)
	movie, _ := ParseRating(second)
	if tv.IsMovie() {
		tv, movie = movie, tv
	}
	if tv == Unrated || tv.IsMovie() || !movie.IsMovie() {
		return sheet.IsPlaceholder(value)
	}
	s.MaxTVRating, s.MaxMovieRating = tv, movie
	return true
}

func readStatus(s *Subscriber, value string) error {
	if err := s.Status.UnmarshalText([]byte(value)); err != nil {
		return fmt.Errorf("%w, or say what it means with values: {status: {%.40q: suspended}}", err, value)
	}
	return nil
}

func readBlockUnrated(s *Subscriber, t *sheet.Table, column int) (err error) {
	value, given := t.Value(column)
	if !given {
		return nil
	}
	if sheet.IsPlaceholder(value) {
		t.Extended()
	}
	s.BlockUnrated, err = sheet.ReadFlag(value)
	return err
}

func readTokens(s *Subscriber, value string) error {
	s.Tokens = append(s.Tokens, sheet.ReadList(value)...)
	return nil
}

func readNetworks(s *Subscriber, value string) error {
	for _, item := range sheet.ReadList(value) {
		// No address holds a space, so here a space separates too.
		for text := range strings.FieldsSeq(item) {
			var network Network
			if err := network.UnmarshalText([]byte(text)); err != nil {
				return err
			}
			s.HomeNetworks = append(s.HomeNetworks, network)
		}
	}
	return nil
}

func writeNetworks(s *Subscriber) string {
	items := make([]string, len(s.HomeNetworks))
	for i, network := range s.HomeNetworks {
		items[i] = network.String()
	}
	return sheet.WriteList(items)
}

func checkStaticToken(s *Subscriber, value string) error {
	if id, ok := idOfToken(tokenKey(value)); s.ID == "" || ok && (id == s.ID || fold(id) == fold(s.ID)) {
		return nil
	}
	return fmt.Errorf("%.60q is not the static token of this id, which is %.60q: empty the cell, or list further tokens in a column named tokens", value, s.ID.Token())
}

func setAttribute(s *Subscriber, name, value string) error {
	if _, repeated := s.Attributes[name]; repeated {
		return fmt.Errorf("attribute %.40q is given twice: keep one", name)
	}
	if s.Attributes == nil {
		s.Attributes = map[string]string{}
	}
	s.Attributes[name] = value
	return nil
}

func readAttributes(s *Subscriber, value string) error {
	return sheet.ReadPairs(value, func(name, value string) error { return setAttribute(s, name, value) })
}
