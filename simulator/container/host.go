package container

import (
	"context"
	"errors"
	"net/netip"
	"strings"

	docker "github.com/moby/moby/api/types/container"
	"github.com/moby/moby/api/types/network"
	"github.com/testcontainers/testcontainers-go"
)

const (
	localhost = "localhost"
	loopback  = "127.0.0.1"
)

// engineHost returns the name or address at which this process reaches published ports.
func engineHost(ctx context.Context) (string, error) {
	provider, err := testcontainers.NewDockerProvider()
	if err != nil {
		return "", err
	}
	defer provider.Close()
	return provider.DaemonHost(ctx)
}

func isLocal(host string) bool { return host == localhost || host == loopback }

// hostAdvice ends the error of a wait that timed out. Inside a container, testcontainers guesses a gateway
// as the engine's host, and its error does not say where it looked.
func hostAdvice(host string, err error) string {
	if isLocal(host) || !errors.Is(err, context.DeadlineExceeded) {
		return ""
	}
	return "\ntestcontainers looked for the port at " + host +
		". If the engine publishes it elsewhere, set TESTCONTAINERS_HOST_OVERRIDE, such as to " + loopback + "."
}

// publishFor keeps the port, and so the open control API, off the network when the engine is local.
func publishFor(host string) testcontainers.CustomizeRequestOption {
	if !isLocal(host) {
		return func(*testcontainers.GenericContainerRequest) error { return nil }
	}
	return testcontainers.WithHostConfigModifier(func(config *docker.HostConfig) {
		config.PortBindings = network.PortMap{network.MustParsePort(port): {{HostIP: netip.MustParseAddr(loopback)}}}
	})
}

// allowHost lets the control API answer under a remote engine's name, which it would otherwise refuse.
func allowHost(host string) testcontainers.CustomizeRequestOption {
	return func(req *testcontainers.GenericContainerRequest) error {
		const variable = "MVPDSIM_ALLOWED_HOSTS"
		if _, err := netip.ParseAddr(host); err == nil || host == localhost {
			return nil
		}
		return testcontainers.WithEnv(map[string]string{variable: strings.TrimPrefix(req.Env[variable]+","+host, ",")})(req)
	}
}
