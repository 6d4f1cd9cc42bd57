// Mvpdsim is a fake pay-TV provider (MVPD), and a broker in front of it, for tests.
// It must never guard real content. Run "mvpdsim --help" for its commands.
package main

import (
	"os"
	_ "time/tzdata" // a sheet's timezone must also be known in the image, which has no zone files

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func main() {
	// Go does not know a container's memory limit, and would let garbage grow past it.
	_, _ = memlimit.Set(memlimit.WithRatio(0.8)) // it fails where there are no control groups
	os.Exit(execute(newRootCommand()))
}
