//go:build ci

package e2e

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

type pysaml2Answer struct{ Metadata, ID, URL, NameID string }

func runPysaml2(t *testing.T, input string, arguments ...string) (answer pysaml2Answer, err error) {
	var complaints strings.Builder
	process := exec.CommandContext(t.Context(), "/usr/bin/python3", append([]string{"testdata/pysaml2_provider.py"}, arguments...)...)
	process.Stdin, process.Stderr = strings.NewReader(input), &complaints
	output, err := process.Output()
	if err != nil {
		return answer, fmt.Errorf("%w: %s", err, &complaints)
	}
	err = json.Unmarshal(output, &answer)
	return answer, err
}

func TestPysaml2LogsInWithItsDefaults(t *testing.T) {
	t.Parallel()
	if exec.Command("/usr/bin/python3", "-c", "import saml2").Run() != nil || exec.Command("xmlsec1", "--version").Run() != nil {
		t.Skip("needs python3-pysaml2 and xmlsec1")
	}
	folder := t.TempDir()
	save := func(name string, content []byte) string {
		path := filepath.Join(folder, name)
		testkit.Must(t, os.WriteFile(path, content, 0o600))
		return path
	}
	_, pair, _ := logintest.Keys(t, "")
	save("sp.key", pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(pair.Key)}))
	save("sp.pem", pair.CertificatePEM())
	own, err := runPysaml2(t, "", folder, "metadata")
	testkit.Must(t, err)
	save("sp.xml", []byte(own.Metadata))
	sim := simtest.Start(t, save("cable.yaml", []byte(logintest.Scenario(`login: {service_providers: [{metadata_file: sp.xml}]}
faults: [{when: {endpoint: saml, subscriber: bob}, fail: bad-signature}]`))))
	save("idp.xml", []byte(logintest.NewAgent(t).Get(sim.URL+"/saml/metadata").Source))

	request, err := runPysaml2(t, "", folder, "login")
	testkit.Must(t, err)
	logIn := func(subscriber string) (pysaml2Answer, error) {
		agent := logintest.NewAgent(t)
		page := agent.Submit(agent.Get(request.URL), "subscriber", subscriber)
		return runPysaml2(t, page.Hidden.Get("SAMLResponse"), folder, "consume", request.ID)
	}
	if answer, err := logIn("alice"); err != nil || answer.NameID != "alice" {
		t.Errorf("got %+v, %v", answer, err)
	}
	if _, err := logIn("bob"); err == nil || !strings.Contains(err.Error(), "Signature") {
		t.Errorf("a bad signature gives %v", err)
	}
}
