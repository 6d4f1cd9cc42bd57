package watch

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// lines hands each logged line to a test.
type lines chan string

func (l lines) Write(p []byte) (int, error) {
	l <- string(p)
	return len(p), nil
}

type watched struct {
	t       *testing.T
	dir     string
	logged  lines
	applied chan []*scenarios.Scenario
}

// watching runs a test on a fake clock, so that a poll costs no time and never meets a file that is half written.
func watching(t *testing.T, test func(*watched)) {
	synctest.Test(t, func(t *testing.T) {
		test(&watched{t, t.TempDir(), make(lines, 100), make(chan []*scenarios.Scenario, 100)})
	})
}

func (w *watched) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *watched) path(name string) string { return filepath.Join(w.dir, name) }

func (w *watched) write(name, text string) { w.must(os.WriteFile(w.path(name), []byte(text), 0o600)) }

func (w *watched) start(name string) {
	sources, err := Load([]string{w.path(name)}, nil, nil, scenarios.Loader{})
	w.must(err)
	go sources.Watch(w.t.Context().Done(), slog.New(slog.NewTextHandler(w.logged, nil)), func(all []*scenarios.Scenario) { w.applied <- all })
}

// await waits until the scenarios' ids and first subscribers read as wanted.
func (w *watched) await(want string) []*scenarios.Scenario {
	w.t.Helper()
	for got, timeout := "", time.After(30*time.Second); ; {
		select {
		case all := <-w.applied:
			var parts []string
			for _, scenario := range all {
				for subscriber := range scenario.Subscribers.All(0) {
					parts = append(parts, string(scenario.MVPD.ID)+":"+string(subscriber.ID))
				}
			}
			got = strings.Join(parts, " ")
			if got == want {
				return all
			}
		case <-timeout:
			w.t.Fatalf("served %q, want %q", got, want)
		}
	}
}

func (w *watched) awaitLog(part string) {
	w.t.Helper()
	for timeout := time.After(30 * time.Second); ; {
		select {
		case line := <-w.logged:
			if strings.Contains(line, part) {
				return
			}
		case <-timeout:
			w.t.Fatalf("%q was never logged", part)
		}
	}
}

func scenario(mvpd, subscriber string) string {
	return "version: 1\nmvpd: {id: " + mvpd + "}\nsubscribers: [{id: " + subscriber + "}]\n"
}

func TestAnEditThatKeepsSizeAndTimeIsSeen(t *testing.T) {
	watching(t, func(w *watched) {
		then := time.Unix(1e9, 0)
		w.write("a.yaml", scenario("A", "ann"))
		w.must(os.Chtimes(w.path("a.yaml"), then, then))
		w.start("a.yaml")
		w.write("next", scenario("A", "bob"))
		w.must(os.Chtimes(w.path("next"), then, then))
		w.must(os.Rename(w.path("next"), w.path("a.yaml")))
		w.await("A:bob")
	})
}

func TestABrokenOrMissingFileKeepsTheLastGoodScenario(t *testing.T) {
	watching(t, func(w *watched) {
		w.write("a.yaml", scenario("A", "ann"))
		w.start("a.yaml")
		w.write("a.yaml", scenario("A", "bob")+"rulez: []\n")
		w.awaitLog("a.yaml:4:1")
		w.await("A:ann")
		w.must(os.Remove(w.path("a.yaml")))
		w.awaitLog("a.yaml: ")
		w.await("A:ann")
		w.write("a.yaml", scenario("A", "cy"))
		w.await("A:cy")
	})
}

func TestSubscriberFilesAreWatchedEvenBeforeTheyExist(t *testing.T) {
	watching(t, func(w *watched) {
		w.write("a.yaml", scenario("A", "ann"))
		w.start("a.yaml")
		w.write("a.yaml", scenario("A", "ann")+"subscriber_files: more.csv\n")
		w.awaitLog("more.csv")
		w.write("more.csv", "id\nbob\n")
		w.await("A:ann A:bob")
		w.write("more.csv", "id\ncy\n")
		w.await("A:ann A:cy")
	})
}

func TestAFolderFollowsItsFiles(t *testing.T) {
	watching(t, func(w *watched) {
		w.write("a.yaml", scenario("A", "ann"))
		w.start(".")
		w.write("b.yaml", scenario("a", "bob"))
		w.awaitLog("already used")
		w.write("b.yaml", scenario("B", "bob"))
		before := w.await("A:ann B:bob")
		w.must(os.Remove(w.path("a.yaml")))
		if after := w.await("B:bob"); after[0] != before[1] {
			w.t.Error("a file that did not change was loaded again")
		}
	})
}

func TestADuplicateIDKeepsOnlyItsOwnFileOut(t *testing.T) {
	watching(t, func(w *watched) {
		w.write("b.yaml", scenario("B", "bob"))
		w.write("c.yaml", scenario("C", "cy"))
		w.start(".")
		w.write("a.yaml", scenario("B", "ann"))
		w.awaitLog("already used")
		w.write("b.yaml", scenario("B", "bea"))
		w.write("c.yaml", scenario("C", "cal"))
		w.await("B:bea C:cal")
		w.must(os.Remove(w.path("b.yaml")))
		w.await("B:ann C:cal")
		w.write("a.yaml", scenario("C", "ann"))
		w.write("c.yaml", scenario("B", "cal"))
		w.await("C:ann B:cal")
	})
}

func TestLoadReportsTheMistakesOfAllSources(t *testing.T) {
	_, err := Load([]string{"-", "defualt", "minimal"}, nil, strings.NewReader("version: 1\n"), scenarios.Loader{})
	if err == nil || !strings.Contains(err.Error(), "stdin:1:1") || !strings.Contains(err.Error(), `did you mean "default"`) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyTheFirstMistakesAreLogged(t *testing.T) {
	for mistakes, more := range map[int]int{loggedMistakes: 0, loggedMistakes + 1: 1, 1000: 1} {
		var log strings.Builder
		report(slog.New(slog.NewTextHandler(&log, nil)), make(scenarios.Mistakes, mistakes))
		if strings.Count(log.String(), "not reloaded") != loggedMistakes || strings.Count(log.String(), "more mistakes") != more {
			t.Errorf("%d mistakes gave\n%.3000s", mistakes, &log)
		}
	}
}
