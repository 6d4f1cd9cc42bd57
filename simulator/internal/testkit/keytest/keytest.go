// Package keytest lets the simulators of one test binary share a signing key, which takes a tenth of a second to make.
package keytest

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const keyFile = "signing.pem"

var sharedKey = sync.OnceValues(func() ([]byte, error) {
	dir, err := os.MkdirTemp("", "keytest")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	store, err := keys.Open(dir)
	if err == nil {
		_, err = store.Signing()
	}
	if err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(dir, keyFile))
})

// Dir returns a folder of keys that holds the shared one.
func Dir(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	key, err := sharedKey()
	testkit.Must(t, err)
	testkit.Must(t, os.WriteFile(filepath.Join(dir, keyFile), key, 0o600))
	return dir
}

// Start is [simtest.Start] with the shared key. Each source is a scenario's text, or one file or built-in scenario.
func Start(t testing.TB, sources ...string) *simtest.Server {
	t.Helper()
	config := simulator.Config{KeysDir: Dir(t)}
	for _, source := range sources {
		var err error
		var scenario *scenarios.Scenario
		if strings.ContainsAny(source, "{\n") {
			scenario, err = scenarios.Loader{}.Read("inline scenario", strings.NewReader(source))
		} else {
			scenario, err = scenarios.Loader{}.Load(source)
		}
		testkit.Must(t, err)
		config.Scenarios = append(config.Scenarios, scenario)
	}
	return simtest.StartWith(t, config)
}
