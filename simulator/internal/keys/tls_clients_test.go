//go:build ci

package keys

import (
	"bytes"
	"encoding/pem"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestOtherClientsTrustTheCertificateAsItsOwnAnchor(t *testing.T) {
	server := serveTLS(t)
	anchor := filepath.Join(t.TempDir(), "anchor.pem")
	write(t, anchor, pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: server.Certificate().Raw}))
	for tool, arguments := range map[string][]string{
		"curl": {"--disable", "--silent", "--show-error", "--noproxy", "*", "--cacert", anchor, server.URL},
		"node": {"-e", `require("https").get(process.argv[2], {ca: require("fs").readFileSync(process.argv[1])}, r => r.pipe(process.stdout))`, anchor, server.URL},
		"java": {filepath.Join("testdata", "Fetch.java"), anchor, server.URL},
	} {
		t.Run(tool, func(t *testing.T) {
			if _, err := exec.LookPath(tool); err != nil {
				t.Skipf("%s is not installed", tool)
			}
			if output, err := exec.CommandContext(t.Context(), tool, arguments...).CombinedOutput(); err != nil || !bytes.HasSuffix(output, []byte("trusted")) {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}
