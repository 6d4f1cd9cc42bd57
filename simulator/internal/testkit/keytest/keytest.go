// Package keytest lets the simulators of one test binary share a signing key, which takes a tenth of a second to make.
package keytest

import (
	"crypto/x509"
	"encoding/pem"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

var shared, _ = keys.Open("") // a store in memory has nothing to check

// Dir returns a folder of keys that holds the shared one.
func Dir(t testing.TB) string {
	t.Helper()
	pair, err := shared.Signing()
	testkit.Must(t, err)
	key := pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(pair.Key)})
	dir := t.TempDir()
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "signing.pem"), append(key, pair.CertificatePEM()...), 0o600))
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
