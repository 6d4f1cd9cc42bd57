//go:build unix

package watch

import (
	"syscall"
	"testing"
)

func TestAPipeStopsNoReloading(t *testing.T) {
	watching(t, func(w *watched) {
		w.write("a.yaml", scenario("A", "ann"))
		w.must(syscall.Mkfifo(w.path("early.yaml"), 0o600))
		w.start(".")
		w.must(syscall.Mkfifo(w.path("late.yaml"), 0o600))
		w.must(syscall.Mkfifo(w.path("people.csv"), 0o600))
		w.write("b.yaml", "{version: 1, mvpd: {id: B}, subscriber_files: [people.csv]}")
		w.awaitLog("not a regular file")
		w.write("a.yaml", scenario("A", "amy"))
		w.await("A:amy")
	})
}
