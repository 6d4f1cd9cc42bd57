package scenarios

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/internal/text"
)

// toUTF8 undoes what editors and spreadsheets do to a file: byte order marks, UTF-16 and Windows-1252.
func toUTF8(data []byte, memory *memoryWatch) ([]byte, error) {
	if sheet.IsWorkbook(data) {
		return nil, errors.New("this is a workbook or an archive, not text: name a sheet under channel_files, subscriber_files or rule_files")
	}
	if wide := text.WideEncoding(data); wide != nil {
		var err error
		if data, err = transcode(data, wide, memory); err != nil {
			return nil, fmt.Errorf("cannot decode the text: %w", err)
		}
	}
	if !utf8.Valid(data) {
		if line := mixedEncodings(data); line > 0 {
			return nil, fmt.Errorf("line %d is not UTF-8, but other lines are: save the whole file as UTF-8", line)
		}
		var err error
		if data, err = transcode(data, charmap.Windows1252, memory); err != nil {
			return nil, fmt.Errorf("cannot decode the text: %w", err)
		}
	}
	// DOS tools end a file with Ctrl-Z.
	return bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x1a"), nil
}

// transcode reads the data twice, to allocate once: a buffer that grew would take several times a large file's size.
func transcode(data []byte, from encoding.Encoding, memory *memoryWatch) ([]byte, error) {
	size, err := io.Copy(io.Discard, from.NewDecoder().Reader(bytes.NewReader(data)))
	if err != nil {
		return nil, err
	}
	memory.afford(size)
	text := make([]byte, size)
	_, err = io.ReadFull(from.NewDecoder().Reader(bytes.NewReader(data)), text)
	return text, err
}

// mixedEncodings returns the first line that is not UTF-8 when another line plainly is, and else 0.
// Reading such a file as Windows-1252 would garble the good lines without a word.
func mixedEncodings(data []byte) int {
	firstBad, number, sawUTF8 := 0, 0, bytes.HasPrefix(data, []byte("\ufeff"))
	for line := range bytes.Lines(data) {
		number++
		switch {
		case utf8.Valid(line):
			sawUTF8 = sawUTF8 || utf8.RuneCount(line) < len(line)
		case firstBad == 0:
			firstBad = number
		}
	}
	if sawUTF8 {
		return firstBad
	}
	return 0
}
