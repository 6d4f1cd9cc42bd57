package adapter

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync/atomic"
	"time"
)

// endpoint is an adapter that is POSTed each question.
type endpoint struct {
	url, simulatorURL string
	client            *http.Client
	// upBy is the end of its time to come up, and up is set once it has answered.
	upBy time.Time
	up   atomic.Bool
}

func newEndpoint(url, simulatorURL string) *endpoint {
	return &endpoint{url: url, simulatorURL: simulatorURL, upBy: time.Now().Add(startUp), client: &http.Client{
		// A server may close an idle connection just as a question is sent, and a POST is not repeated.
		Transport:     &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

func (e *endpoint) send(ctx context.Context, _ int, question []byte) func() ([]byte, error) {
	return func() ([]byte, error) { return e.exchange(ctx, question) }
}

func (e *endpoint) exchange(ctx context.Context, question []byte) ([]byte, error) {
	const pause = 100 * time.Millisecond
	for {
		status, body, err := e.post(ctx, question)
		// A container's port, or a proxy before it, is open before the program in it listens.
		down := err != nil || status == http.StatusBadGateway || status == http.StatusServiceUnavailable
		switch {
		case down && !e.up.Load() && time.Now().Before(e.upBy):
		case err != nil:
			return nil, fmt.Errorf("the adapter does not answer: %w. See that it is running, and listens there", err)
		case status/100 != 2:
			return nil, fmt.Errorf(`the adapter answered with the HTTP status %d and %.200q: answer each POST with 200, also when the code that it wraps has failed`, status, body)
		default:
			e.up.Store(true)
			return body, nil
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (e *endpoint) post(ctx context.Context, question []byte) (status int, body []byte, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, e.url, bytes.NewReader(question))
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Mvpdsim-Url", e.simulatorURL)
	response, err := e.client.Do(request)
	if err != nil {
		// The wrapper repeats the URL, whose query may hold a secret.
		return 0, nil, errors.Unwrap(err)
	}
	defer response.Body.Close()
	body, err = io.ReadAll(io.LimitReader(response.Body, longestAnswer))
	return response.StatusCode, body, err
}
