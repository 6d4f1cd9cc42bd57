package container

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/testcontainers/testcontainers-go"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

const (
	adminTokenVariable = "MVPDSIM_ADMIN_TOKEN"
	// readable lets the image's user read what root copies in.
	readable = 0o644
)

// WithScenario adds a scenario: the name of a built-in one, inline YAML or JSON, or what [WithScenarioFile]
// takes. The files that an inline scenario names are relative to the working directory.
// Use it again for more scenarios; the first is also served at the root.
func WithScenario(source string) testcontainers.CustomizeRequestOption {
	return func(req *testcontainers.GenericContainerRequest) error {
		if text, ok := text.InlineScenario(source); ok {
			return addInline(req, text)
		}
		return addNamed(req, source)
	}
}

// WithScenarioFile adds a scenario file, or a folder of them. It is copied into the container along with
// every file that it names, so later edits are not served.
func WithScenarioFile(path string) testcontainers.CustomizeRequestOption {
	return func(req *testcontainers.GenericContainerRequest) error {
		if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("scenario file: %w", err)
		}
		return addNamed(req, path)
	}
}

// WithAdminToken makes the control API require this bearer token. [Container.Client] sends it.
func WithAdminToken(token string) testcontainers.CustomizeRequestOption {
	return testcontainers.WithEnv(map[string]string{adminTokenVariable: token})
}

// WithTLS serves HTTPS with a self-made certificate, which the client's TLSCertificate gives for the code under test to trust.
func WithTLS() testcontainers.CustomizeRequestOption {
	return testcontainers.WithEnv(map[string]string{"MVPDSIM_TLS": "true"})
}

// WithSeed replaces the seed of every scenario.
func WithSeed(seed int64) testcontainers.CustomizeRequestOption {
	return testcontainers.WithEnv(map[string]string{"MVPDSIM_SEED": strconv.FormatInt(seed, 10)})
}

func addInline(req *testcontainers.GenericContainerRequest, text string) error {
	path := inside(fmt.Sprintf("inline-scenario-%d.yaml", len(req.Cmd)))
	req.Cmd = append(req.Cmd, path)
	req.Files = append(req.Files, testcontainers.ContainerFile{Reader: strings.NewReader(text), ContainerFilePath: path, FileMode: readable})
	_, err := copying(req).Read("inline scenario", strings.NewReader(text))
	return err
}

func addNamed(req *testcontainers.GenericContainerRequest, source string) error {
	sources, err := scenarios.Expand(source)
	for _, source := range sources {
		copied := len(req.Files)
		if _, err := copying(req).Load(source); err != nil {
			return err
		}
		if builtin := len(req.Files) == copied; !builtin {
			source = inside(source)
		}
		req.Cmd = append(req.Cmd, source)
	}
	return err
}

// copying returns a loader that has each file that it reads copied into the container.
func copying(req *testcontainers.GenericContainerRequest) scenarios.Loader {
	return scenarios.Loader{OnRead: func(path string) {
		req.Files = append(req.Files, testcontainers.ContainerFile{HostFilePath: path, ContainerFilePath: inside(path), FileMode: readable})
	}}
}

// inside returns a file's path in the container. It is the same as outside, so that a scenario's
// relative and absolute names both hold, and the simulator's messages name the user's own files.
func inside(path string) string {
	absolute, _ := filepath.Abs(path) // it fails only with no working directory, and then so does the copy
	return filepath.ToSlash(strings.TrimPrefix(absolute, filepath.VolumeName(absolute)))
}
