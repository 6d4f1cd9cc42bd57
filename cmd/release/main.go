// Release builds the archives of a version, and their checksums, into dist/. From the top of a checkout:
//
//	go run ./cmd/release v1.2.3
package main

import (
	"fmt"
	"os"
	"regexp"
)

const usage = `usage: go run ./cmd/release VERSION

Builds archives for Linux, macOS and Windows into dist/. VERSION is like v1.2.3 or 1.2.3-rc.1.`

func main() {
	if len(os.Args) != 2 || !isVersion(os.Args[1]) {
		fmt.Fprintln(os.Stderr, usage)
		os.Exit(2)
	}
	r := release{version: os.Args[1], checkout: ".", dist: "dist", progress: os.Stdout}
	if err := r.build(platforms()); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

// isVersion also keeps the text safe in file names and in the linker's flags.
func isVersion(text string) bool {
	return regexp.MustCompile(`^v?\d+\.\d+\.\d+(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$`).MatchString(text)
}
