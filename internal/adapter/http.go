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
	// It has until upBy to come up, while it is starting.
	upBy     time.Time
	starting *atomic.Bool
}

var client = &http.Client{
	// A server may close an idle connection just as a question is sent, and a POST is not repeated.
	Transport:     &http.Transport{DisableKeepAlives: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

func (e *endpoint) exchange(ctx context.Context, question []byte) ([]byte, error) {
	const pause = 100 * time.Millisecond
	for {
		status, body, err := e.post(ctx, question)
		// A container's port, or a proxy before it, is open before the program in it listens.
		down := err != nil || status == http.StatusBadGateway || status == http.StatusServiceUnavailable
		switch {
		case down && e.starting.Load() && time.Now().Before(e.upBy) && ctx.Err() == nil:
			time.Sleep(pause)
		case err != nil:
			return nil, fmt.Errorf("the adapter does not answer: %w. See that it is running, and listens there", err)
		case status/100 != 2:
			return nil, fmt.Errorf(`the adapter answered with the HTTP status %d and %.200q: answer each POST with 200, also when the code that it wraps has failed`, status, body)
		default:
			return body, nil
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
	response, err := client.Do(request)
	if err != nil {
		// The wrapper repeats the URL, whose query may hold a secret.
		return 0, nil, errors.Unwrap(err)
	}
	defer response.Body.Close()
	body, err = io.ReadAll(io.LimitReader(response.Body, longestAnswer))
	return response.StatusCode, body, err
}
