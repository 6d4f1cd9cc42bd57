//go:build ci && (amd64 || arm64)

package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// Changing an address takes privileges, so this looks for the socket on which the browser would hear of it.
func TestBrowserHearsOfNoNetworkChange(t *testing.T) {
	if isSnap() {
		t.Skip("needs a browser that is not a snap")
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "here") }))
	t.Cleanup(server.Close)
	tab := openBrowser(t)
	if err := chromedp.Do(tab, chromedp.Navigate(server.URL)); err != nil {
		t.Fatal(err)
	}
	files, err := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", chromedp.FromContext(tab).Browser.Process().Pid))
	if err != nil || len(files) == 0 {
		t.Fatalf("the browser's files are %v: %v", files, err)
	}
	open := map[string]bool{}
	for _, file := range files {
		target, _ := os.Readlink(file) // it may have been closed since
		open[target] = true
	}
	sockets, err := os.ReadFile("/proc/net/netlink")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(sockets)) {
		const protocol, routing = 1, "0"
		if columns := strings.Fields(line); columns[protocol] == routing && open["socket:["+columns[len(columns)-1]+"]"] {
			t.Errorf("the browser has a routing socket: %s", line)
		}
	}
}
