package scenarios

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/internal/text"
)

// toUTF8 undoes what editors and spreadsheets do to a file: byte order marks, UTF-16 and Windows-1252.
func toUTF8(data string) (_ string, err error) {
	if sheet.IsWorkbook(data) {
		return "", errors.New("this is a workbook or an archive, not text: name a sheet under channel_files, subscriber_files or rule_files")
	}
	if wide := text.WideEncoding([]byte(data[:min(len(data), 4)])); wide != nil {
		data, err = transcode(data, wide)
	} else if !utf8.ValidString(data) {
		if line := mixedEncodings(data); line > 0 {
			return "", fmt.Errorf("line %d is not UTF-8, but other lines are: save the whole file as UTF-8", line)
		}
		data, err = transcode(data, charmap.Windows1252)
	}
	if err != nil {
		return "", fmt.Errorf("cannot decode the text: %w", err)
	}
	// DOS tools end a file with Ctrl-Z.
	return strings.TrimRight(strings.TrimLeft(data, "\ufeff"), "\x1a"), nil
}

// transcode reads the data twice, to allocate once: a buffer that grew would take several times a large file's size.
func transcode(data string, from encoding.Encoding) (string, error) {
	size, err := io.Copy(io.Discard, from.NewDecoder().Reader(strings.NewReader(data)))
	if err != nil {
		return "", err
	}
	return readUpTo(from.NewDecoder().Reader(strings.NewReader(data)), size, size)
}

// mixedEncodings returns the first line that is not UTF-8 when another line plainly is, and else 0.
// Reading such a file as Windows-1252 would garble the good lines without a word.
func mixedEncodings(data string) int {
	firstBad, number, sawUTF8 := 0, 0, strings.HasPrefix(data, "\ufeff")
	for line := range strings.Lines(data) {
		number++
		switch {
		case utf8.ValidString(line):
			sawUTF8 = sawUTF8 || utf8.RuneCountInString(line) < len(line)
		case firstBad == 0:
			firstBad = number
		}
	}
	if sawUTF8 {
		return firstBad
	}
	return 0
}

// xmlDecoder reads a text that is UTF-8 by now, whatever its declaration says.
func xmlDecoder(text string) *xml.Decoder {
	decoder := xml.NewDecoder(strings.NewReader(strings.TrimSpace(text)))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	return decoder
}
