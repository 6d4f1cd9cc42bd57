package container

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/testcontainers/testcontainers-go"
)

func TestARemoteEngineIsPublishedOnAndAllowed(t *testing.T) {
	const engine = "docker.example.com"
	for given, want := range map[string]string{"": engine, "ci.example.com": "ci.example.com," + engine} {
		var req testcontainers.GenericContainerRequest
		req.Env = map[string]string{"MVPDSIM_ALLOWED_HOSTS": given}
		if err := errors.Join(publishFor(engine)(&req), allowHost(engine)(&req)); err != nil {
			t.Fatal(err)
		}
		if got := req.Env["MVPDSIM_ALLOWED_HOSTS"]; got != want {
			t.Errorf("allowed hosts: got %q, want %q", got, want)
		}
		if req.HostConfigModifier != nil {
			t.Error("the port is bound to the engine's loopback, which cannot be reached from here")
		}
	}
}

func TestATimeoutAtAGuessedHostNamesIt(t *testing.T) {
	const gateway = "203.0.113.1"
	timeout := fmt.Errorf("wait until ready: %w", context.DeadlineExceeded)
	if got := hostAdvice(gateway, timeout); !strings.Contains(got, gateway) || !strings.Contains(got, "TESTCONTAINERS_HOST_OVERRIDE") {
		t.Errorf("got %q", got)
	}
	if got := hostAdvice(localhost, timeout) + hostAdvice(gateway, errors.New("container exited")); got != "" {
		t.Errorf("advice where the host is not the cause: %q", got)
	}
}
