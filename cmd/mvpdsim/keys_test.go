package main

import (
	"path/filepath"
	"sync"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// sharedKey is the text of a signing.pem, once a test has needed one.
var sharedKey struct {
	sync.Mutex
	text string
}

// sharedKeys returns a new folder for --keys. All have the same signing key, which takes a tenth of a second to make.
func sharedKeys(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	path := filepath.Join(dir, "signing.pem")
	sharedKey.Lock()
	defer sharedKey.Unlock()
	if sharedKey.text == "" {
		if _, err := simtest.StartWith(t, simulator.Config{KeysDir: dir}).Client.Certificate(t.Context()); err != nil {
			t.Fatal(err)
		}
		sharedKey.text = readFile(t, path)
	}
	writeFile(t, path, sharedKey.text)
	return dir
}
