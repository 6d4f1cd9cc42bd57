package simtest_test

import (
	"os/exec"
	"strings"
	"testing"
)

// `go mod tidy` puts into a user's go.sum what the tests of every imported package need, at any depth.
func TestUsersGetNoHeavyTestLibrary(t *testing.T) {
	t.Parallel()
	list := func(arguments ...string) []string {
		out, err := exec.Command("go", append([]string{"list", "-deps"}, arguments...)...).Output()
		if err != nil {
			t.Fatalf("go list %v: %v", arguments, err)
		}
		return strings.Fields(string(out))
	}
	ours := list("-f", "{{if and .Module .Module.Main}}{{.ImportPath}}{{end}}", ".", "../script")
	if len(ours) < 10 {
		t.Fatalf("simtest imports only %q", ours)
	}
	for _, needed := range list(append([]string{"-test"}, ours...)...) {
		if needed == "github.com/chromedp/chromedp" || needed == "github.com/getkin/kin-openapi/openapi3" {
			t.Errorf("a package that users import, or its tests, need %s: move that test to simulator/e2e", needed)
		}
	}
}
