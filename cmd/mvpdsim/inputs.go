package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

const maxSmallFileBytes = 1 << 20

// readSmallFile reads a config or PEM file as UTF-8, whichever way an editor saved it.
func readSmallFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	}
	defer file.Close()
	data, err := readSmallText(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

func readSmallText(r io.Reader) ([]byte, error) {
	data, err := yamldoc.ReadUpTo(r, maxSmallFileBytes)
	if err != nil {
		return nil, err
	}
	return text.Decode(data)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
