package container_test

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestCappedImageRefusesWhatIsPastALimit(t *testing.T) {
	c := startCapped(t)
	upload := func(text string) call { return put("/_sim/mvpds/M", text) }
	c.try(t, "requests", func(t *testing.T) {
		nested := func(depth int) string {
			return stuffed(strings.Repeat("<a>", depth-2) + strings.Repeat("</a>", depth-2))
		}
		c.want(t, ask("", padded(stuffed(""), mebibyte)), 200, "Permit")
		c.want(t, ask("", padded(stuffed(""), mebibyte+1)), 413, "1 MiB")
		c.want(t, ask("", nested(64)), 200, "unknown element")
		c.want(t, ask("", nested(65)), 400, "64")
		c.want(t, ask("", nested(100_000)), 400, "64")
		c.want(t, ask("", request("alice", many(1000, "Cinema")...)), 200, "Permit")
		c.want(t, ask("", request("alice", many(1001, "Cinema")...)), 400, "1000 resources")
		c.want(t, ask("", stuffed("<a"+each(100_000, ` a%x=""`)+"/>")), 400, "attributes")
		c.want(t, call{"GET", "/healthz", "", http.Header{"Cookie": {strings.Repeat("a", 80<<10)}}}, 431, "")

		entities := `<!DOCTYPE Request [<!ENTITY e0 "ha">`
		for n := range 30 {
			entities += fmt.Sprintf(`<!ENTITY e%d "%s">`, n+1, strings.Repeat(fmt.Sprintf("&e%d;", n), 10))
		}
		c.want(t, ask("", entities+"]>"+request("alice", "&e30;")), 400, "DOCTYPE")
		c.want(t, ask("", request("alice", "<![CDATA[<?xml version='1.0'?>"+entities+"]><rss>&e30;</rss>]]>")), 200, "DOCTYPE")
	})
	c.try(t, "scenarios", func(t *testing.T) {
		aliases := "x0: &x0 [ha]\n"
		for n := range 30 {
			aliases += fmt.Sprintf("x%d: &x%[1]d [%s]\n", n+1, strings.Repeat(fmt.Sprintf("*x%d,", n), 10))
		}
		c.flood(t, 200, 200, always(upload(bareScenario+aliases)), 422)
		c.want(t, upload(bareScenario+aliases), 422, "aliases")
		deep := func(depth int) string {
			return bareScenario + "channels: {" + each(depth, "c%d: {content: {") + strings.Repeat("}}", depth) + "}"
		}
		c.want(t, upload(deep(40_000)), 422, "")
		c.want(t, upload(padded(bareScenario, mebibyte+1)), 413, "1 MiB")
		c.want(t, upload(bareScenario+"subscriber_files: [more.csv]"), 422, "file")
		c.want(t, upload(bareScenario+"broker: {pdp_url: 'http://127.0.0.1:8080/xacml'}"), 422, "pdp_url")
	})
	c.try(t, "subscribers and sandboxes", func(t *testing.T) {
		generating := func(count int64) string { return fmt.Sprintf("%sgenerate: [{count: %d}]", bareScenario, count) }
		c.want(t, upload(generating(100_001)), 422, "100")
		c.want(t, upload(generating(1<<62)), 422, "count")
		c.flood(t, 1000, 8, func(n int) call { return put(fmt.Sprint("/_sim/sandboxes/", n), "") }, 201)
		c.want(t, put("/_sim/sandboxes/more", ""), 429, "1,000 sandboxes")
	})
}

func TestCappedImageRefusesFilesPastALimit(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(t.TempDir(), "scenarios")
	for name, size := range map[string]int64{"long.yaml": 16*mebibyte + 1, "long.csv": 256*mebibyte + 1} {
		if err := os.Truncate(write(t, filepath.Join(folder, name), "id\n", 0o644), size); err != nil {
			t.Fatal(err)
		}
	}
	write(t, filepath.Join(folder, "csv.yaml"), bareScenario+"subscriber_files: [long.csv]", 0o644)
	write(t, filepath.Join(folder, "count.yaml"), bareScenario+"generate: [{count: 5000001}]", 0o644)
	for file, limit := range map[string]string{"long.yaml": "16 MiB", "csv.yaml": "256 MiB", "count.yaml": "5000000"} {
		run := exec.Command("docker", "run", "--rm", "--memory", "512m", "--memory-swap", "512m", "--volume", folder+":/in:ro", image(t), "validate", "/in/"+file)
		said, err := run.CombinedOutput()
		if run.ProcessState.ExitCode() != 1 || !strings.Contains(strings.ReplaceAll(string(said), ",", ""), limit) {
			t.Errorf("%s: %v\n%s", file, err, said)
		}
	}
}

func TestCappedImageLets5000RequestsWait(t *testing.T) {
	c := startCapped(t)
	c.try(t, "5,000 requests that wait at once", func(t *testing.T) {
		c.want(t, put("/_sim/sandboxes/slow", scenario("M", "alice")+"faults: {latency: 1h}"), 201, "")
		c.crowd(t, 5000, ask("/sandbox/slow", stuffed("")).wire())
		// An entry appears when its request starts to wait, and one that was refused would be counted as done.
		eventually(t, "the last to wait", func() bool {
			return strings.Contains(c.do(fetch("/sandbox/slow/_sim/journal?limit=1")).text, `"id":5000,`)
		})
		if metrics := c.want(t, fetch("/sandbox/slow/metrics"), 200, ""); strings.Contains(metrics.text, "requests_total") {
			t.Errorf("some do not wait:\n%s", metrics.text)
		}
		c.want(t, ask("", stuffed("")), 200, "Permit")
	})
}

func TestCappedImageServes100LargeRequestsAtOnce(t *testing.T) {
	c := startCapped(t)
	thousand := request("alice", many(1000, "Cinema")...)
	for name, body := range map[string]string{"bare": padded(thousand, mebibyte), "signed": signed(thousand)} {
		c.try(t, name, func(t *testing.T) { c.flood(t, 100, 100, always(ask("", body)), 200) })
	}
}

func TestAMillionCSVAccountsLoadIn2GB(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(t.TempDir(), "scenarios")
	write(t, filepath.Join(folder, "accounts.csv"), "id,name,packages,zip\n"+each(1_000_000, "s%d,Viewer %[1]d,basic,02134\n"), 0o644)
	write(t, filepath.Join(folder, "my.yaml"), bareScenario+"channels: {NewsNow: {}}\npackages: {basic: {channels: NewsNow}}\nsubscriber_files: accounts.csv", 0o644)
	_, url := start(t, []string{"--memory", "2g", "--memory-swap", "2g", "--volume", folder + ":/in:ro"}, "/in/my.yaml")
	wantReason(t, url, "s999999", "NewsNow", "entitled")
}
