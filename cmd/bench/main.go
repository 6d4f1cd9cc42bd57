// Command bench runs the built binary beside a canned net/http server under the same load, and prints
// how their rates compare, and how true injected delays are.
// It needs wrk, and is run from the repository's root.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
)

// bench is one run of the benchmark.
type bench struct {
	out                      io.Writer
	seconds, rounds, waiting int

	dir    string
	missed int
}

func main() {
	b := &bench{out: os.Stdout}
	flag.IntVar(&b.seconds, "seconds", 2, "how long each round of load lasts")
	flag.IntVar(&b.rounds, "rounds", 5, "how many rounds; the median counts")
	flag.IntVar(&b.waiting, "waiting", 2000, "how many delayed requests wait at once; 0 leaves the delays out")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx)
	stop()
	if err != nil {
		log.Fatal(err)
	}
	if b.missed > 0 {
		log.Fatalf("%d targets missed", b.missed)
	}
}

func (b *bench) run(ctx context.Context) (err error) {
	if b.rounds < 1 || b.seconds < 1 {
		return errors.New("-rounds and -seconds must be at least 1")
	}
	if b.dir, err = os.MkdirTemp("", "mvpdsim-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	const module = "github.com/mvpdsim/mvpdsim"
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", b.dir, module+"/cmd/mvpdsim", module+"/cmd/bench/canned").CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	fmt.Fprintf(b.out, "%s, %d cores, shared by load and server\n", runtime.Version(), runtime.NumCPU())
	if err := b.rates(ctx); err != nil || b.waiting < 1 {
		return err
	}
	return b.delays(ctx)
}
