// Mvpdsim is a fake pay-TV provider (MVPD), and a broker in front of it, for tests.
// It must never guard real content. Run "mvpdsim --help" for its commands.
package main

import (
	"os"
	_ "time/tzdata" // a sheet's timezone must also be known in the image, which has no zone files
)

func main() {
	os.Exit(execute(newRootCommand()))
}
