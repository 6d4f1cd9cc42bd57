// Package container runs the simulator's image from Go tests, as a testcontainers-go module.
// It is a module of its own, so that users of the other packages do not depend on Docker's libraries.
package container

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/wait"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const port = "8080/tcp"

// Container is a simulator in a container.
type Container struct {
	testcontainers.Container
	adminToken string
	secure     bool
}

// Run starts the image and waits until the simulator answers. With no scenario it serves "default".
//
// The error of an invalid scenario wraps a [github.com/mvpdsim/mvpdsim/scenarios.Mistakes], and that of a
// simulator that does not start has its output. As in other modules, a Container may come with an
// error, and must be terminated then too.
func Run(ctx context.Context, img string, opts ...testcontainers.ContainerCustomizer) (*Container, error) {
	host, err := engineHost(ctx)
	if err != nil {
		return nil, fmt.Errorf("run mvpdsim: %w", err)
	}
	c := &Container{}
	all := []testcontainers.ContainerCustomizer{
		testcontainers.WithCmd("serve"),
		testcontainers.WithExposedPorts(port),
		testcontainers.WithWaitStrategy(wait.ForHTTP("/healthz").WithPort(port).WithStatusCodeMatcher(c.answers)),
		publishFor(host),
	}
	all = append(all, opts...)
	all = append(all, allowHost(host), testcontainers.CustomizeRequestOption(func(req *testcontainers.GenericContainerRequest) error {
		c.adminToken = req.Env[adminTokenVariable]
		return nil
	}))

	started, err := testcontainers.Run(ctx, img, all...)
	if started == nil {
		return nil, fmt.Errorf("run mvpdsim: %w", err)
	}
	c.Container = started
	if err != nil {
		return c, fmt.Errorf("run mvpdsim: %w%s%s", err, hostAdvice(host, err), c.output(ctx))
	}
	return c, nil
}

// answers reads the status of a health check over plain HTTP, to which a TLS port answers 400. That tells the
// scheme however it was set: by a flag, a variable or a file of settings.
func (c *Container) answers(status int) bool {
	c.secure = status == http.StatusBadRequest
	return c.secure || status == http.StatusOK
}

// URL returns the base URL behind the mapped port, such as http://127.0.0.1:40123, with no final slash.
// It starts with https when the simulator serves TLS. The port changes when the container is stopped and started.
func (c *Container) URL(ctx context.Context) (string, error) {
	scheme := "http"
	if c.secure {
		scheme = "https"
	}
	url, err := c.PortEndpoint(ctx, port, scheme)
	if err != nil {
		return "", fmt.Errorf("mvpdsim's address: %w", err)
	}
	return strings.Replace(url, "//"+localhost+":", "//"+loopback+":", 1), nil
}

// Client returns a client of the control API at [Container.URL], with the admin token if there is one.
// Over TLS it trusts whatever certificate the container has.
func (c *Container) Client(ctx context.Context, options ...client.Option) (*client.Client, error) {
	url, err := c.URL(ctx)
	if err != nil {
		return nil, err
	}
	defaults := []client.Option{client.WithAdminToken(c.adminToken)}
	if c.secure {
		// Nobody has signed a self-made certificate, and a given one seldom names the engine's host.
		transport := &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, IdleConnTimeout: time.Minute}
		defaults = append(defaults, client.WithHTTPClient(&http.Client{Transport: transport}))
	}
	return client.New(url, append(defaults, options...)...), nil
}

// output returns what the simulator printed, to end an error with, or nothing if that cannot be had.
func (c *Container) output(ctx context.Context) string {
	// The start may have failed because ctx ended.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	logs, err := c.Logs(ctx)
	if err != nil {
		return ""
	}
	defer logs.Close()
	text, _ := io.ReadAll(io.LimitReader(logs, 64<<10)) // a part is better than none
	return strings.TrimRight("\n"+string(text), "\r\n ")
}
