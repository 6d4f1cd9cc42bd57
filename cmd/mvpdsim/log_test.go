package main

import (
	"log/slog"
	"os"
	"path/filepath"
	"testing"
)

func BenchmarkLogLine(b *testing.B) {
	for _, format := range []logFormat{logText, logJSON} {
		b.Run(string(format), func(b *testing.B) {
			file, err := os.Create(filepath.Join(b.TempDir(), "log"))
			if err != nil {
				b.Fatal(err)
			}
			defer file.Close()
			logger := format.logger(file, slog.LevelInfo)
			for b.Loop() {
				logger.Info("decision", "subscriber", "alice", "resource", "NewsNow", "decision", "Permit", "reason", "entitled", "mvpd", "ExampleCable")
			}
		})
	}
}
