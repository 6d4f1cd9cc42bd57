// Apps is two versions of a television app, to try the audit on. Each logs a viewer in, and tries to
// play two channels. With the scenario default being served:
//
//	go run ./examples/apps careless http://127.0.0.1:8080
//	mvpdsim audit --url http://127.0.0.1:8080
package main

import (
	"context"
	"fmt"
	"os"
)

func main() {
	apps := map[string]func(context.Context, *television) error{"careless": careless, "mended": mended}
	if len(os.Args) != 3 || apps[os.Args[1]] == nil {
		fmt.Fprintln(os.Stderr, "usage: apps careless|mended URL")
		os.Exit(2)
	}
	if err := apps[os.Args[1]](context.Background(), newTelevision(os.Args[2], os.Args[1]+"-tv", os.Stdout)); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
