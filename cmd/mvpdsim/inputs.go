package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// inputs has, as keys, the paths of the files that the command has read.
var inputs sync.Map

// noteInput keeps a file from being overwritten by the command's output.
func noteInput(path string) { inputs.Store(path, true) }

// refuseInput returns the error of an output flag that names a file which the command has read, by
// whatever path or link. So a command reads all of its input before it writes.
func refuseInput(flag, path string) error {
	output, err := os.Stat(path)
	if err != nil || !output.Mode().IsRegular() {
		return nil //nolint:nilerr // a file that is not there was not read
	}
	isOutput := func(input fs.FileInfo, err error) bool { return err == nil && os.SameFile(input, output) }
	read := isOutput(os.Stdin.Stat())
	for input := range inputs.Range {
		read = read || isOutput(os.Stat(input.(string)))
	}
	if read {
		return usageErrorf("%s: %s is a file that this run reads, and would be overwritten: give another name", flag, path)
	}
	return nil
}

const maxSmallFileBytes = 1 << 20

// readSmallFile reads a config or PEM file as UTF-8, whichever way an editor saved it.
func readSmallFile(path string) ([]byte, error) {
	noteInput(path)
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
	data, err := yamldoc.ReadUpTo(r, maxSmallFileBytes)
	if err != nil {
		return nil, err
	}
	return text.Decode(data)
}
