// Package client is a typed client of a simulator's control API. Its types are the API's JSON.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"

	jsonpatch "github.com/evanphx/json-patch/v5"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Client controls one simulator or sandbox. It is safe for concurrent use.
type Client struct {
	url   string
	token string
	http  *http.Client
}

// Option configures a [Client].
type Option func(*Client)

// WithAdminToken sends the token of a simulator that was started with one.
func WithAdminToken(token string) Option { return func(c *Client) { c.token = token } }

// WithHTTPClient replaces [http.DefaultClient], for example to trust a self-made TLS certificate.
func WithHTTPClient(client *http.Client) Option { return func(c *Client) { c.http = client } }

// New returns a client of the simulator or sandbox at a base URL, such as http://127.0.0.1:8080.
func New(baseURL string, options ...Option) *Client {
	c := &Client{url: strings.TrimRight(baseURL, "/"), http: http.DefaultClient}
	for _, option := range options {
		option(c)
	}
	return c
}

// URL returns the base URL, with no final slash. Brokers and apps under test are pointed at it.
func (c *Client) URL() string { return c.url }

// Problem is the error of a call that the simulator refused, as RFC 9457 problem details.
type Problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
	// Mistakes lists all that is wrong with an invalid body.
	Mistakes []scenarios.Mistake `json:"mistakes,omitempty"`
}

// Error gives the status and the detail.
func (p *Problem) Error() string { return fmt.Sprintf("%d %s: %s", p.Status, p.Title, p.Detail) }

// Reset puts the simulator back to its state at creation. It touches no other sandbox, nor the root.
func (c *Client) Reset(ctx context.Context) error {
	return c.do(ctx, http.MethodPost, "/reset", nil)
}

// Certificate returns the PEM certificate that the simulator signs with.
func (c *Client) Certificate(ctx context.Context) ([]byte, error) {
	return c.read(ctx, http.MethodGet, "/certificate.pem", nil)
}

// TLSCertificate returns, in PEM, the chain with which the simulator serves HTTPS.
func (c *Client) TLSCertificate(ctx context.Context) ([]byte, error) {
	return c.read(ctx, http.MethodGet, "/tls.pem", nil)
}

// TLSAuthority returns, in PEM, the CA that has signed the simulator's own HTTPS certificate.
func (c *Client) TLSAuthority(ctx context.Context) ([]byte, error) {
	return c.read(ctx, http.MethodGet, "/ca.pem", nil)
}

// open makes a call, and turns a refusal into a *Problem. A body that is not bytes is sent in JSON.
func (c *Client) open(ctx context.Context, method, path string, body any) (_ *http.Response, err error) {
	text, isBytes := body.([]byte)
	if !isBytes && body != nil {
		if text, err = json.Marshal(body); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, c.url+"/_sim"+path, bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.http.Do(request)
	if err != nil || response.StatusCode < http.StatusMultipleChoices {
		return response, err
	}
	defer response.Body.Close()
	problem := &Problem{Status: response.StatusCode, Title: http.StatusText(response.StatusCode)}
	if json.NewDecoder(response.Body).Decode(problem) != nil || problem.Detail == "" {
		problem.Detail = c.url + " does not answer as a simulator does"
	}
	return nil, problem
}

func (c *Client) read(ctx context.Context, method, path string, body any) ([]byte, error) {
	response, err := c.open(ctx, method, path, body)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}

func (c *Client) do(ctx context.Context, method, path string, body any) error {
	_, err := c.read(ctx, method, path, body)
	return err
}

// fetch makes a call whose answer is an Out in JSON.
func fetch[Out any](ctx context.Context, c *Client, method, path string, body any) (out Out, err error) {
	answer, err := c.read(ctx, method, path, body)
	if err != nil {
		return out, err
	}
	if err := json.Unmarshal(answer, &out); err != nil {
		return out, fmt.Errorf("reading the answer of %s/_sim%s: %w", c.url, path, err)
	}
	return out, nil
}

func get[Out any](ctx context.Context, c *Client, path string) (Out, error) {
	return fetch[Out](ctx, c, http.MethodGet, path, nil)
}

func post[Out any](ctx context.Context, c *Client, path string, body any) (Out, error) {
	return fetch[Out](ctx, c, http.MethodPost, path, body)
}

// list reads an answer with one key, which names what it lists.
func list[T any](ctx context.Context, c *Client, path, key string) ([]T, error) {
	answer, err := get[map[string][]T](ctx, c, path)
	return answer[key], err
}

// update reads a T, and sends the merge patch of what change does to it, so that other keys are left alone.
func update[T any](ctx context.Context, c *Client, path string, change func(*T)) error {
	value, err := get[T](ctx, c, path)
	if err != nil {
		return err
	}
	before, err := json.Marshal(value)
	if err != nil {
		return err
	}
	change(&value)
	after, err := json.Marshal(value)
	if err != nil {
		return err
	}
	patch, err := jsonpatch.CreateMergePatch(before, after)
	if err != nil {
		return err
	}
	return c.do(ctx, http.MethodPatch, path, patch)
}
