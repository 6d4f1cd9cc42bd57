// Command bench runs the built binary beside a canned net/http server under the same load, and prints
// how they compare. It needs Linux and wrk, and is run from the repository's root.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// bench is one run of the benchmark.
type bench struct {
	ctx    context.Context
	out    io.Writer
	dir    string
	length time.Duration
	rounds int
	soak   time.Duration
	// shrink divides the populations and connections, for a quick trial of the benchmark itself.
	shrink int
	missed int
}

var measures = []struct {
	name string
	run  func(*bench) error
}{
	{"rate", (*bench).rates},
	{"soap", (*bench).signedRate},
	{"broker", (*bench).brokerRates},
	{"load", (*bench).loading},
	{"sheets", (*bench).sheets},
	{"start", (*bench).starting},
	{"latency", (*bench).latency},
	{"soak", (*bench).soaking},
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	b := &bench{ctx: ctx, out: os.Stdout, shrink: 1}
	only := flag.String("only", "rate,soap,broker,load,sheets,start,latency", "the measures to take, from rate, soap, broker, load, sheets, start, latency and soak")
	flag.DurationVar(&b.length, "length", 4*time.Second, "how long each round of load lasts")
	flag.IntVar(&b.rounds, "rounds", 5, "how many rounds; the median counts")
	flag.DurationVar(&b.soak, "soak", 10*time.Minute, "how long the measure soak lasts")
	flag.Parse()
	err := b.run(strings.Split(*only, ","))
	stop()
	if err == nil && b.missed > 0 {
		err = fmt.Errorf("%d targets missed", b.missed)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(only []string) (err error) {
	if _, err := exec.LookPath("wrk"); err != nil || runtime.GOOS != "linux" {
		return errors.New("the benchmark needs Linux, and wrk on the PATH")
	}
	var chosen []func(*bench) error
	for _, measure := range measures {
		if slices.Contains(only, measure.name) {
			chosen = append(chosen, measure.run)
		}
	}
	if len(chosen) != len(only) || b.rounds < 1 {
		return fmt.Errorf("-only %s names an unknown measure, or -rounds is below 1: see -help", strings.Join(only, ","))
	}
	b.dir, err = os.MkdirTemp("", "mvpdsim-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if err := errors.Join(b.build(), b.writeInputs()); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "%s, %d cores, shared by load and server\n", runtime.Version(), runtime.NumCPU())
	for _, measure := range chosen {
		if err := measure(b); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) build() error {
	const module = "github.com/mvpdsim/mvpdsim"
	build := exec.CommandContext(b.ctx, "go", "build", "-o", b.dir, module+"/cmd/mvpdsim", module+"/cmd/bench/canned")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	return nil
}
