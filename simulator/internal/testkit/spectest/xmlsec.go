package spectest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Verifies reports whether xmlsec1 accepts the signature on the SAML element of that name, by a certificate in PEM.
func Verifies(t testing.TB, document string, certificate []byte, element string) bool {
	t.Helper()
	if _, err := exec.LookPath("xmlsec1"); err != nil {
		t.Skip("xmlsec1 is not installed")
	}
	path := filepath.Join(t.TempDir(), "certificate.pem")
	if err := os.WriteFile(path, certificate, 0o600); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), "xmlsec1", "--verify", "--enabled-key-data", "key-name", "--pubkey-cert-pem", path,
		"--id-attr:ID", element, "--node-xpath", "//*[local-name()='"+element+"']/*[local-name()='Signature']", "-")
	command.Stdin = strings.NewReader(document)
	return command.Run() == nil
}
