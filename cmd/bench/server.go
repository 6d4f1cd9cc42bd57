package main

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// server is a running process under measurement.
type server struct {
	command *exec.Cmd
	address string
	log     string
	// ready is the time from starting the process to its first answer.
	ready time.Duration
}

// serve starts the simulator, at the log level warn unless the arguments say otherwise.
func (b *bench) serve(arguments ...string) (*server, error) {
	return b.launch("mvpdsim", func(address string) []string {
		return append([]string{"serve", "--listen", address, "--log-level", "warn"}, arguments...)
	})
}

func (b *bench) serveCanned(delay time.Duration) (*server, error) {
	return b.launch("canned", func(address string) []string { return []string{address, b.path("reply.xml"), delay.String()} })
}

func (b *bench) launch(program string, arguments func(address string) []string) (*server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &server{address: listener.Addr().String()}
	listener.Close()
	log, err := os.CreateTemp(b.dir, "log")
	if err != nil {
		return nil, err
	}
	defer log.Close()
	s.command, s.log = exec.CommandContext(b.ctx, b.path(program), arguments(s.address)...), log.Name()
	s.command.Stdout, s.command.Stderr = log, log
	start := time.Now()
	if err := s.command.Start(); err != nil {
		return nil, err
	}
	for time.Since(start) < time.Minute && b.ctx.Err() == nil {
		_, err = s.post(request("alice", "NewsNow"))
		if err == nil {
			s.ready = time.Since(start)
			return s, nil
		}
		// Asking often is exact for a quick start, and would take a core from a long one.
		time.Sleep(max(100*time.Microsecond, time.Since(start)/100))
	}
	output, _ := os.ReadFile(s.log)
	s.stop()
	return nil, fmt.Errorf("%s did not start: %w\n%s", program, err, output)
}

func (s *server) stop() {
	_ = s.command.Process.Kill()
	_ = s.command.Wait()
	_ = os.Remove(s.log)
}

func (s *server) url() string { return "http://" + s.address }

func (s *server) post(body string) ([]byte, error) {
	return bodyOf(http.Post(s.url()+"/xacml", "text/xml", strings.NewReader(body)))
}

func bodyOf(response *http.Response, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}

// megabytes reads a size from /proc: VmRSS for the resident memory, VmHWM for its peak.
func (s *server) megabytes(field string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.command.Process.Pid))
	if err != nil {
		return 0, err
	}
	_, after, _ := strings.Cut(string(status), field+":")
	number, _, _ := strings.Cut(strings.TrimSpace(after), " ")
	kibibytes, err := strconv.ParseFloat(number, 64)
	return kibibytes * 1024 / 1e6, err
}

// metrics sums the samples whose lines start with each prefix.
func (s *server) metrics(prefixes ...string) ([]float64, error) {
	page, err := bodyOf(http.Get(s.url() + "/metrics"))
	sums := make([]float64, len(prefixes))
	for line := range strings.Lines(string(page)) {
		for i, prefix := range prefixes {
			if strings.HasPrefix(line, prefix) {
				value, _ := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
				sums[i] += value
			}
		}
	}
	return sums, err
}
