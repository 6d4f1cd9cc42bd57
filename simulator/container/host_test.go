package container

import (
	"errors"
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
