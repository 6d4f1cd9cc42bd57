package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/mvpdsim/mvpdsim/internal/text"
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
	var decoder transform.Transformer = transform.Nop
	if wide := text.WideEncoding(data); wide != nil {
		decoder = wide.NewDecoder()
	} else if !utf8.Valid(data) {
		decoder = unicode.BOMOverride(charmap.Windows1252.NewDecoder())
	}
	data, _, err = transform.Bytes(decoder, data)
	return bytes.TrimPrefix(data, []byte("\ufeff")), err
}
