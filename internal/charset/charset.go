// Package charset tells the encodings that editors and shells give a text.
package charset

import (
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Wide knows UTF-16 and UTF-32 by their mark, or by the zero bytes of an ASCII first character.
// It returns nil for any other text. The decoder keeps the mark.
func Wide(text []byte) encoding.Encoding {
	if len(text) < 2 {
		return nil
	}
	little := text[0] == 0xFF && text[1] == 0xFE || text[0] != 0 && text[1] == 0
	big := text[0] == 0xFE && text[1] == 0xFF || text[0] == 0 && text[1] != 0
	switch {
	case little && len(text) >= 4 && text[2] == 0 && text[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case little:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case big:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case text[0] == 0 && len(text) >= 4 && text[3] != 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	}
	return nil
}
