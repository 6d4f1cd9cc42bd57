//go:build unix

package adapter

import (
	"io"
	"os"
	"testing"
	"time"
)

func startShell(t *testing.T, script string, stderr io.Writer) Transport {
	t.Helper()
	transport, err := Start([]string{"sh", "-c", script}, "http://mvpd.example.com", stderr)
	if err != nil {
		t.Fatal(err)
	}
	return transport
}

func TestProgramThatFailsIsExplained(t *testing.T) {
	t.Parallel()
	for script, want := range map[string]string{
		"read q; exit 3":                       "exit status 3",
		"sleep 600 & exit 4":                   "exit status 4",
		"exec >&-; cat >/dev/null":             "closed its standard output",
		"head -c 2000000 /dev/zero; read q":    "over 1 MiB",
		`read q; printf '{"id": 7'; exit 1`:    "no answer",
		`echo; echo "at $MVPDSIM_URL"; read q`: `printed "at http://mvpd.example.com"`,
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			transport := startShell(t, script, nil)
			defer transport.Close()
			_, err := ask(t.Context(), transport, "")
			wantError(t, err, want)
		})
	}
	_, err := Start([]string{"./no-such-adapter"}, "", nil)
	wantError(t, err, "cannot be started")
}

func TestCloseLeavesNoProcess(t *testing.T) {
	t.Parallel()
	for name, script := range map[string]string{
		"a child outlives the program": "sleep 600 & cat",
		"all ignore signals":           "trap '' TERM; sleep 600 & cat; wait",
	} {
		t.Run(name, func(t *testing.T) {
			// The pipe ends only when every process that has inherited it is gone.
			watched, inherited, err := os.Pipe()
			if err != nil {
				t.Fatal(err)
			}
			defer watched.Close()
			transport := startShell(t, script, inherited)
			inherited.Close()
			if got, err := ask(t.Context(), transport, "echo"); err != nil || got.Text != "echo" {
				t.Errorf("got %v, %v", got, err)
			}
			transport.Close()
			if err := watched.SetReadDeadline(time.Now().Add(time.Minute)); err != nil {
				t.Fatal(err)
			}
			if _, err := io.ReadAll(watched); err != nil {
				t.Errorf("a process is left: %v", err)
			}
		})
	}
}
