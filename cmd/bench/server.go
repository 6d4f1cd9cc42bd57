package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// server is a running process under measurement.
type server struct {
	command *exec.Cmd
	url     string
}

// serve starts the simulator with the benchmark's scenario and further sections.
func (b *bench) serve(ctx context.Context, sections string) (*server, error) {
	return b.launch(ctx, scenario()+sections, "mvpdsim", "serve", "-", "--listen", "127.0.0.1:0", "--log-level", "error")
}

// launch starts a program whose first line of output ends with its URL.
func (b *bench) launch(ctx context.Context, input, program string, arguments ...string) (*server, error) {
	s := &server{command: exec.CommandContext(ctx, filepath.Join(b.dir, program), arguments...)}
	s.command.Stdin, s.command.Stderr = strings.NewReader(input), os.Stderr
	output, err := s.command.StdoutPipe()
	if err == nil {
		err = s.command.Start()
	}
	if err != nil {
		return nil, err
	}
	line, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		s.stop()
		return nil, fmt.Errorf("%s did not start: %w", program, err)
	}
	s.url = strings.TrimSpace(line[strings.LastIndex(line, " ")+1:])
	return s, nil
}

func (s *server) stop() {
	_ = s.command.Process.Kill()
	_ = s.command.Wait() // it reports the kill
}

func (s *server) post(path string, header map[string]string, body string) (string, error) {
	request, err := http.NewRequest(http.MethodPost, s.url+path, strings.NewReader(body))
	if err != nil {
		return "", err
	}
	for name, value := range header {
		request.Header.Set(name, value)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	return string(answer), err
}
