package markup

const (
	letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
	digits  = "0123456789"
	// symbols stand for themselves wherever XML has text.
	symbols = " !#$%()*+,-./:;=?@[\\^`{|}~"
)

var (
	spaces     = setOf(" \t\r\n")
	nameStarts = setOf(letters)
	nameBytes  = setOf(letters + digits + "-.")
	printable  = setOf(letters + digits + symbols + "\"'&<>]\t\n")
	// plainText is read, and verbatim written, with no change.
	plainText = setOf(letters + digits + symbols + ">\t\n")
	verbatim  = setOf(letters + digits + symbols + "'")
)

type byteSet [256]bool

func setOf(members string) (set byteSet) {
	for _, c := range []byte(members) {
		set[c] = true
	}
	return set
}

// span counts the bytes at the start of a text that are in the set.
func (set *byteSet) span(text string) int {
	i := 0
	for i < len(text) && set[text[i]] {
		i++
	}
	return i
}

// IsBlank reports whether a text is nothing but XML's white space.
func IsBlank(text string) bool { return spaces.span(text) == len(text) }

// IsChar reports whether XML 1.0 allows the character, written out or as a reference.
func IsChar(r rune) bool {
	if r < ' ' {
		return r == '\t' || r == '\n' || r == '\r'
	}
	return r <= 0xD7FF || r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= 0x10FFFF
}
