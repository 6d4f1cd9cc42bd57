package main

import (
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// disk keeps each write apart, and refuses the first if it starts out full.
type disk struct {
	full   bool
	writes []string
}

func (d *disk) Write(p []byte) (int, error) {
	if d.full {
		d.full = false
		return 0, errors.New("no space left")
	}
	d.writes = append(d.writes, string(p))
	return len(p), nil
}

func TestLogBufferPassesOnWholeLinesInOrder(t *testing.T) {
	t.Parallel()
	var out disk
	var want strings.Builder
	log := newLogBuffer(&out)
	for i := range 300 {
		line := strings.Repeat("x", i*i) + "\n"
		want.WriteString(line)
		if _, err := log.Write([]byte(line)); err != nil {
			t.Fatal(err)
		}
	}
	log.Flush()
	for _, write := range out.writes {
		if !strings.HasSuffix(write, "\n") {
			t.Fatal("a line was split")
		}
	}
	if strings.Join(out.writes, "") != want.String() || len(out.writes) >= 300 {
		t.Errorf("%d writes, which must be fewer than the lines and hold them all", len(out.writes))
	}
}

func TestLogBufferRecovers(t *testing.T) {
	t.Parallel()
	out := disk{full: true}
	log := newLogBuffer(&out)
	for _, line := range []string{"lost\n", "kept\n"} {
		if _, err := log.Write([]byte(line)); err != nil {
			t.Fatal(err)
		}
		log.Flush()
	}
	if got := strings.Join(out.writes, ""); got != "kept\n" {
		t.Errorf("got %q", got)
	}
}

func BenchmarkLogLine(b *testing.B) {
	for _, format := range []logFormat{logText, logJSON} {
		b.Run(string(format), func(b *testing.B) {
			file, err := os.Create(filepath.Join(b.TempDir(), "log"))
			if err != nil {
				b.Fatal(err)
			}
			defer file.Close()
			log := newLogBuffer(file)
			defer log.Flush()
			logger := format.logger(log, slog.LevelInfo)
			for b.Loop() {
				logger.Info("decision", "subscriber", "alice", "resource", "NewsNow", "decision", "Permit", "reason", "entitled", "mvpd", "ExampleCable")
			}
		})
	}
}
