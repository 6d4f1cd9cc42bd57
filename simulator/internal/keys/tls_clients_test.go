//go:build ci

package keys

import (
	"bytes"
	"crypto/tls"
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// serveTLS answers "trusted" under a new certificate, and saves its CA alone.
func serveTLS(t *testing.T) (url, anchor string) {
	certificate := must(must(Open("")).TLS([]string{"sim.example.com", "*.example.org", "192.0.2.7"}))
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "trusted") }))
	server.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}}
	server.StartTLS()
	t.Cleanup(server.Close)
	anchor = filepath.Join(t.TempDir(), "ca.pem")
	write(t, anchor, pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: authorityOf(certificate).Raw}))
	return server.URL, anchor
}

func command(t *testing.T, tool string, arguments ...string) *exec.Cmd {
	if _, err := exec.LookPath(tool); err != nil {
		t.Skipf("%s is not installed", tool)
	}
	return exec.CommandContext(t.Context(), tool, arguments...)
}

func TestOtherClientsTrustTheAuthority(t *testing.T) {
	url, anchor := serveTLS(t)
	for tool, arguments := range map[string][]string{
		"curl": {"--disable", "--silent", "--show-error", "--noproxy", "*", "--cacert", anchor, url},
		"node": {"-e", `require("https").get(process.argv[2], {ca: require("fs").readFileSync(process.argv[1])}, r => r.pipe(process.stdout))`, anchor, url},
		"java": {filepath.Join("testdata", "Fetch.java"), anchor, url},
	} {
		t.Run(tool, func(t *testing.T) {
			if output, err := command(t, tool, arguments...).CombinedOutput(); err != nil || !bytes.HasSuffix(output, []byte("trusted")) {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}

func TestChromiumTrustsTheAuthorityAndNoOther(t *testing.T) {
	url, anchor := serveTLS(t)
	stranger, _ := serveTLS(t)
	// On Linux, Chromium takes a user's CAs from this NSS database.
	home := t.TempDir()
	database := filepath.Join(home, ".pki", "nssdb")
	if err := os.MkdirAll(database, 0o700); err != nil {
		t.Fatal(err)
	}
	for _, arguments := range [][]string{{"-N", "--empty-password"}, {"-A", "-t", "C,,", "-n", "mvpdsim", "-i", anchor}} {
		if output, err := command(t, "certutil", append(arguments, "-d", "sql:"+database)...).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	for url, trusted := range map[string]bool{url: true, stranger: false} {
		browser := command(t, "chromium", "--headless", "--no-sandbox", "--disable-gpu", "--no-proxy-server", "--disable-background-networking",
			"--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--dump-dom", url)
		browser.Env = []string{"HOME=" + home, "PATH=" + os.Getenv("PATH")}
		if page, err := browser.CombinedOutput(); bytes.Contains(page, []byte(">trusted</pre>")) != trusted {
			t.Errorf("trusted should be %v: %v\n%.2000s", trusted, err, page)
		}
	}
}
