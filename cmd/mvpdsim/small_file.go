package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxSmallFileBytes = 1 << 20

// readSmallFile reads a config or PEM file as UTF-8, whichever way an editor saved it.
func readSmallFile(path string) ([]byte, error) {
	var data []byte
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		data, err = readSmallText(file)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

func readSmallText(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxSmallFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxSmallFileBytes {
		return nil, errors.New("larger than the limit of 1 MiB")
	}
	withoutBOM := encoding.Nop
	switch {
	case len(data) > 1 && data[0] == 0:
		withoutBOM = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case len(data) > 1 && data[1] == 0:
		withoutBOM = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		withoutBOM = charmap.Windows1252
	}
	data, _, err = transform.Bytes(unicode.BOMOverride(withoutBOM.NewDecoder()), data)
	return data, err
}
