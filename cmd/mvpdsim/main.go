// Mvpdsim is a fake pay-TV provider (MVPD), and a broker in front of it, for tests.
// It must never guard real content. Run "mvpdsim --help" for its commands.
package main

import "os"

func main() {
	os.Exit(execute(newRootCommand()))
}
