//go:build ci

package e2e

import (
	"bufio"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

// serveWebapp returns the URL of the app's page.
func serveWebapp(t *testing.T, brokerURL string) string {
	t.Helper()
	server := exec.CommandContext(t.Context(), "node", webapp+"server.js")
	server.Env = append(os.Environ(), "PORT=0", "MVPDSIM_URL="+brokerURL)
	output, err := server.StdoutPipe()
	testkit.Must(t, err)
	testkit.Must(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // the test's context has killed it
	page, err := bufio.NewReader(output).ReadString('\n')
	testkit.Must(t, err)
	return strings.TrimSpace(page)
}

func TestWebappPagePlaysOnlyWhatIsPermitted(t *testing.T) {
	t.Parallel()
	needNode(t)
	b := openTab(t)
	sim := keytest.Start(t, "any")
	defer sim.Audit(t)
	page := serveWebapp(t, sim.URL)

	b.visit(page)
	b.click("button", "Sign in")
	b.click("button", "Birchwood Cable")
	b.enter("#username", "permit")
	b.enter("#password", "password")
	b.click("button.primary")
	b.sees("button", "Sign out")
	b.click("button", "NewsNow")
	b.sees("#screen", "Now playing NewsNow")
	b.click("button", "Sign out")
	b.sees("button", "Sign in")
	testkit.Until(t, "the browser is back from the logout", func() bool {
		entries := testkit.Entries(t, sim.Client, client.Filter{Limit: 1})
		return strings.HasSuffix(entries[0].Path, "/profiles")
	})

	b.visit(page + "?login=code")
	b.click("button", "Sign in")
	b.click("button", "Birchwood Cable")
	b.sees("#account", "Enter the code")
	code := strings.Fields(evaluate[string](b, shown("#account")+".textContent"))[3]
	_, err := sim.Client.LoginByCode(t.Context(), client.SessionCode(code), client.CodeLoginRequest{Subscriber: "parental"})
	testkit.Must(t, err)
	b.click("button", "NewsNow (locked)")
	b.sees("#screen", "Parental controls block this channel.")
}
