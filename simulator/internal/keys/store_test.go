package keys

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// somePair is shared, since making an RSA key is most of these tests' time.
var somePair = sync.OnceValue(func() Pair { return must(newPair()) })

func write(t *testing.T, path string, text []byte) {
	t.Helper()
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
}

func list(dir string) (names []string) {
	for _, entry := range must(os.ReadDir(dir)) {
		names = append(names, entry.Name())
	}
	return names
}

func TestSigningKeyIsMadeOnNeedAndKept(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "keys")
	store := must(Open(dir))
	if names := list(dir); names != nil {
		t.Fatalf("Open left %v", names)
	}
	pair, stranger := must(store.Signing()), must(store.Stranger())
	if pair.Key.N.BitLen() != 2048 || pair.Key.Equal(stranger.Key) || must(store.Stranger()) != stranger {
		t.Error("want a key of 2048 bits, and one lasting stranger that differs from it")
	}
	certificate := pair.Certificate
	if certificate.NotBefore.After(time.Now().Add(-time.Hour)) || certificate.NotAfter.Before(time.Now().AddDate(19, 11, 0)) {
		t.Errorf("valid from %v to %v", certificate.NotBefore, certificate.NotAfter)
	}
	if block, rest := pem.Decode(pair.CertificatePEM()); !bytes.Equal(block.Bytes, certificate.Raw) || len(rest) > 0 {
		t.Errorf("CertificatePEM is not the certificate alone:\n%s", pair.CertificatePEM())
	}
	if !must(must(Open(dir)).Signing()).Certificate.Equal(certificate) {
		t.Error("the certificate changed on reopening")
	}
	if names := list(dir); !slices.Equal(names, []string{"signing.pem"}) {
		t.Errorf("the folder holds %v", names)
	}
	for path, want := range map[string]os.FileMode{dir: 0o700, filepath.Join(dir, signingFile): 0o600} {
		if got := must(os.Stat(path)).Mode().Perm(); got != want && runtime.GOOS != "windows" {
			t.Errorf("%s has mode %o, want %o", path, got, want)
		}
	}
}

func TestMemoryStoreKeepsItsKeys(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	store := must(Open(""))
	pair, certificate := must(store.Signing()), must(store.TLS(nil))
	if must(store.Signing()) != pair || !must(store.TLS(nil)).Leaf.Equal(certificate.Leaf) {
		t.Error("a key changed between calls")
	}
	if names := list(dir); names != nil {
		t.Errorf("wrote %v", names)
	}
}

func TestProcessesOnOneEmptyFolderAgree(t *testing.T) {
	const variable = "KEYS_TEST_FOLDER"
	if dir := os.Getenv(variable); dir != "" {
		store := must(Open(dir))
		t.Logf("serials %v %v", must(store.TLS(nil)).Leaf.SerialNumber, must(store.Signing()).Certificate.SerialNumber)
		return
	}
	dir := t.TempDir()
	outputs := make([][]byte, 4)
	var wg sync.WaitGroup
	for i := range outputs {
		wg.Go(func() {
			child := exec.Command(must(os.Executable()), "-test.v", "-test.run=^"+t.Name()+"$")
			child.Env = append(os.Environ(), variable+"="+dir)
			outputs[i] = must(child.CombinedOutput())
		})
	}
	wg.Wait()
	store := must(Open(dir))
	want := "serials " + must(store.TLS(nil)).Leaf.SerialNumber.String() + " " + must(store.Signing()).Certificate.SerialNumber.String()
	for _, output := range outputs {
		if !bytes.Contains(output, []byte(want)) {
			t.Errorf("want %s, got:\n%s", want, output)
		}
	}
}

func TestOwnKeyFiles(t *testing.T) {
	pair, other := somePair(), must(newPair())
	block := func(kind string, der []byte) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	certificate := string(pair.CertificatePEM())
	pkcs1 := block("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(pair.Key))
	pkcs8 := block(keyBlock, must(x509.MarshalPKCS8PrivateKey(pair.Key)))
	curve := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	for name, c := range map[string]struct{ file, text, refusal string }{
		"PKCS #1":               {signingFile, pkcs1 + certificate, ""},
		"certificate first":     {signingFile, certificate + pkcs8, ""},
		"chain":                 {signingFile, pkcs8 + certificate + string(other.CertificatePEM()), ""},
		"saved on Windows":      {signingFile, strings.ReplaceAll("\ufeff"+pkcs8+"\ufeff"+certificate, "\n", "\r\n"), ""},
		"no final line breaks":  {signingFile, strings.TrimSpace(pkcs8) + strings.TrimSpace(certificate), ""},
		"exported from PKCS#12": {signingFile, "Bag Attributes\n  localKeyID: 01\n" + certificate + "Key Attributes: <No Attributes>\n" + pkcs8, ""},
		"empty":                 {signingFile, "", "holds a private key"},
		"key alone":             {signingFile, pkcs8, "holds a certificate"},
		"cut short":             {signingFile, pkcs8 + certificate[:200], "holds a certificate"},
		"mismatched":            {signingFile, pkcs8 + string(other.CertificatePEM()), "does not match"},
		"encrypted":             {signingFile, block("ENCRYPTED PRIVATE KEY", []byte("x")) + certificate, "encrypted"},
		"not RSA":               {signingFile, string(must(encode(curve, must(x509.CreateCertificate(rand.Reader, new(x509.Certificate), new(x509.Certificate), curve.Public(), curve))))), "needs RSA"},
		"TLS mismatched":        {tlsFile, string(must(encode(curve, pair.Certificate.Raw))), "does not match"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), c.file)
			write(t, path, []byte(c.text))
			store, err := Open(filepath.Dir(path))
			if c.refusal == "" {
				if err != nil || !must(store.Signing()).Key.Equal(pair.Key) {
					t.Errorf("the key was not loaded: %v", err)
				}
			} else if err == nil || !strings.Contains(err.Error(), c.refusal) || !strings.Contains(err.Error(), path) {
				t.Errorf("got %v, want the path and %q", err, c.refusal)
			}
			if string(must(os.ReadFile(path))) != c.text {
				t.Error("the file was changed")
			}
		})
	}
}

func TestFolderThatCannotBeMade(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	write(t, file, nil)
	if _, err := Open(file); err == nil || !strings.Contains(err.Error(), "cannot make the keys folder "+file) {
		t.Errorf("got %v", err)
	}
}

func TestFailureIsRetried(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "keys")
	store := must(Open(dir))
	if err := os.Remove(dir); err != nil {
		t.Fatal(err)
	}
	if _, err := store.Signing(); err == nil || !strings.Contains(err.Error(), "cannot save") {
		t.Fatalf("with the folder gone, got %v", err)
	}
	must(Open(dir))
	if _, err := store.Signing(); err != nil {
		t.Errorf("with the folder back, got %v", err)
	}
}
