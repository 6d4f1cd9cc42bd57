package subscribers

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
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
	keyAttributes     = "attributes"

	attributePrefix = keyAttributes + "."
)

// column ties a key to a field. Both functions deal in values, not in their spelling in a cell.
type column struct {
	key   string
	read  func(s *Subscriber, value string) error
	write func(s *Subscriber) string
}

// holdsCode reports whether the column's values often look like numbers, though they are not.
func (c *column) holdsCode() bool {
	return c.key == keyID || c.key == keyZip || c.key == keyHousehold
}

// fixedColumns returns the columns that every written file has, in their order.
func fixedColumns() []column {
	return []column{
		textColumn(keyID, func(s *Subscriber) *ID { return &s.ID }),
		textColumn(keyUsername, func(s *Subscriber) *string { return &s.Username }),
		textColumn(keyPassword, func(s *Subscriber) *string { return &s.Password }),
		textColumn(keyName, func(s *Subscriber) *string { return &s.Name }),
		{
			keyStatus,
			func(s *Subscriber, value string) error { return s.Status.UnmarshalText([]byte(value)) },
			func(s *Subscriber) string { return string(s.Status) },
		},
		listColumn(keyPackages, func(s *Subscriber) *[]string { return &s.Packages }),
		listColumn(keyChannels, func(s *Subscriber) *[]string { return &s.Channels }),
		ratingColumn(keyMaxTVRating, func(s *Subscriber) *Rating { return &s.MaxTVRating }),
		ratingColumn(keyMaxMovieRating, func(s *Subscriber) *Rating { return &s.MaxMovieRating }),
		{keyBlockUnrated, readBlockUnrated, func(s *Subscriber) string { return strconv.FormatBool(s.BlockUnrated) }},
		textColumn(keyZip, func(s *Subscriber) *string { return &s.Zip }),
		textColumn(keyHousehold, func(s *Subscriber) *string { return &s.Household }),
		{keyHomeNetworks, readNetworks, writeNetworks},
		listColumn(keyTokens, func(s *Subscriber) *[]string { return &s.Tokens }),
		{keyToken, checkStaticToken, func(s *Subscriber) string { return s.ID.Token() }},
	}
}

func textColumn[T ~string](key string, field func(*Subscriber) *T) column {
	return column{
		key,
		func(s *Subscriber, value string) error { *field(s) = T(value); return nil },
		func(s *Subscriber) string { return string(*field(s)) },
	}
}

func listColumn(key string, field func(*Subscriber) *[]string) column {
	return column{
		key,
		func(s *Subscriber, value string) error { *field(s) = readList(value); return nil },
		func(s *Subscriber) string { return writeList(*field(s)) },
	}
}

func ratingColumn(key string, field func(*Subscriber) *Rating) column {
	// A file repeats a few spellings, and any but the usual one costs more than the rest of its row.
	const remembered = 256
	known := map[string]Rating{}
	read := func(s *Subscriber, value string) (err error) {
		rating, found := known[value]
		if !found {
			if rating, err = ParseRating(value); err == nil && len(known) < remembered {
				known[value] = rating
			}
		}
		*field(s) = rating
		return err
	}
	return column{key, read, func(s *Subscriber) string { return string(*field(s)) }}
}

func readBlockUnrated(s *Subscriber, value string) (err error) {
	s.BlockUnrated, err = readFlag(value)
	return err
}

func readNetworks(s *Subscriber, value string) error {
	for _, item := range readList(value) {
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
	return writeList(items)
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
	return readPairs(value, func(name, value string) error { return setAttribute(s, name, value) })
}

// columnNames recognises the cells of a header.
type columnNames map[string]column

func newColumnNames() columnNames {
	names := columnNames{keyAttributes: {key: keyAttributes, read: readAttributes}}
	for _, c := range fixedColumns() {
		names[squeeze(c.key)] = c
	}
	return names
}

func (n columnNames) find(header string) (column, bool) {
	if prefix, name, dotted := strings.Cut(header, "."); dotted && squeeze(prefix) == keyAttributes && trim(name) != "" {
		name = attributeName(trim(prefix), trim(name))
		return column{key: attributePrefix + name, read: func(s *Subscriber, value string) error { return setAttribute(s, name, value) }}, true
	}
	c, found := n[squeeze(strings.ReplaceAll(header, "\n", ""))]
	return c, found
}

// attributeName keeps a name's letter case, which counts on the wire, unless the whole header is styled
// one way: ATTRIBUTES.LANGUAGE and Attributes.Language both mean language.
func attributeName(prefix, name string) string {
	lower := strings.ToLower(name)
	styled := prefix == "ATTRIBUTES" && name == strings.ToUpper(name) ||
		prefix == "Attributes" && !slices.ContainsFunc(strings.FieldsFunc(name, isWordBreak), hasInnerCapital)
	if styled {
		return lower
	}
	return name
}

func isWordBreak(r rune) bool {
	return strings.ContainsRune(" _-.", r)
}

func hasInnerCapital(word string) bool {
	rest := string([]rune(word)[1:])
	return rest != strings.ToLower(rest)
}
