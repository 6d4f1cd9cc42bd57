package main

import (
	"bufio"
	"io"
	"log/slog"
	"sync"
	"time"
)

type logFormat string

const (
	logText logFormat = "text"
	logJSON logFormat = "json"
)

func (f logFormat) logger(w io.Writer, level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if f == logJSON {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}

const (
	logBufferBytes = 64 << 10
	logDelay       = 25 * time.Millisecond
)

// logBuffer spares each decision a system call. It passes on whole lines, at most logDelay late.
type logBuffer struct {
	mu     sync.Mutex
	out    io.Writer
	buffer *bufio.Writer
	timer  *time.Timer
}

func newLogBuffer(out io.Writer) *logBuffer {
	b := &logBuffer{out: out, buffer: bufio.NewWriterSize(out, logBufferBytes)}
	b.timer = time.AfterFunc(logDelay, b.Flush)
	return b
}

func (b *logBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(line) > b.buffer.Available() || len(line) > logBufferBytes/2 {
		b.flush()
	}
	if len(line) > logBufferBytes/2 {
		return b.out.Write(line)
	}
	if b.buffer.Buffered() == 0 {
		b.timer.Reset(logDelay)
	}
	return b.buffer.Write(line)
}

func (b *logBuffer) Flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.flush()
}

func (b *logBuffer) flush() {
	// A bufio.Writer never recovers by itself, but a full disk may.
	if b.buffer.Flush() != nil {
		b.buffer.Reset(b.out)
	}
}
