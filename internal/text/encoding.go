package text

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// Decode turns UTF-8, UTF-16, UTF-32 or Windows-1252 into UTF-8 with no byte order mark, and with LF at the end
// of each line. Text that is like that already is returned as it is, without a copy.
func Decode(data []byte) ([]byte, error) {
	if !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		source, err := encodingOf(data)
		if err != nil {
			return nil, err
		}
		if data, err = source.NewDecoder().Bytes(data); err != nil {
			return nil, fmt.Errorf("cannot decode the text: %w", err)
		}
		if bytes.IndexByte(data, 0) >= 0 {
			return nil, errors.New("this is not text in UTF-8, UTF-16 or Windows-1252: save it as UTF-8")
		}
	}
	// DOS tools end a file with Ctrl-Z.
	data = bytes.TrimRight(bytes.TrimLeft(data, byteOrderMark), "\x1a")
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	return data, nil
}

// encodingOf knows text that is not UTF-8 by its byte order mark, or by the zero bytes of an ASCII first character.
// The libraries that make this choice need the mark, or look only at the start of a file and miss a late accent.
func encodingOf(data []byte) (encoding.Encoding, error) {
	switch {
	case len(data) >= 4 && data[2] == 0 && data[3] == 0 && (data[1] == 0 || data[1] == 0xFE):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), nil
	case bytes.HasPrefix(data, []byte{0, 0}):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), nil
	case bytes.HasPrefix(data, []byte("\xfe\xff")), bytes.IndexByte(data, 0) == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case bytes.HasPrefix(data, []byte("\xff\xfe")), bytes.IndexByte(data, 0) == 1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	}
	// Reading a damaged UTF-8 file as Windows-1252 would garble its good lines.
	number, firstBad, someUTF8 := 0, 0, bytes.HasPrefix(data, []byte(byteOrderMark))
	for line := range bytes.Lines(data) {
		number++
		if utf8.Valid(line) {
			someUTF8 = someUTF8 || utf8.RuneCount(line) < len(line)
		} else if firstBad == 0 {
			firstBad = number
		}
	}
	if someUTF8 && firstBad > 0 {
		return nil, fmt.Errorf("line %d is not UTF-8, but other lines are: save the whole file as UTF-8", firstBad)
	}
	return charmap.Windows1252, nil
}
