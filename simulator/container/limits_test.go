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
		c.want(t, ask("", nested(64)), 200, "Permit")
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
		c.want(t, upload(deep(499)), 201, "")
		c.want(t, upload(deep(500)), 422, "deep")
		c.want(t, upload(deep(40_000)), 422, "")
		c.want(t, upload(padded(bareScenario, mebibyte+1)), 413, "1 MiB")
		c.want(t, upload(bareScenario+"subscriber_files: [more.csv]"), 422, "file")
		c.want(t, upload(bareScenario+"broker: {pdp_url: 'http://127.0.0.1:8080/xacml'}"), 422, "pdp_url")
	})
	c.try(t, "subscribers and sandboxes", func(t *testing.T) {
		generating := func(count int64) string { return fmt.Sprintf("%sgenerate: [{count: %d}]", bareScenario, count) }
		c.want(t, upload(generating(100_001)), 422, "100")
		c.want(t, upload(generating(1<<62)), 422, "count")
		c.flood(t, 10, 10, func(n int) call { return put(fmt.Sprint("/_sim/sandboxes/", n), generating(100_000)) }, 201)
		c.want(t, upload(generating(1)), 429, "1,000,000")
		c.flood(t, 990, 8, func(n int) call { return put(fmt.Sprint("/_sim/sandboxes/", 10+n), "") }, 201)
		c.want(t, put("/_sim/sandboxes/more", ""), 429, "1,000 sandboxes")
	})
	c.try(t, "the journal", func(t *testing.T) {
		c.flood(t, 10_001, 8, always(ask("/sandbox/10", stuffed(""))), 200)
		c.want(t, fetch("/sandbox/10/_sim/journal?limit=1"), 200, `"dropped":1,`)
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

func TestCappedImageOutlivesAnEditThatCannotFit(t *testing.T) {
	t.Parallel()
	file := write(t, filepath.Join(t.TempDir(), "my.yaml"), scenario("Mounted", "zoe"), 0o644)
	name, url := start(t, []string{"--memory", "512m", "--memory-swap", "512m", "--volume", file + ":/scenario.yaml:ro"}, "/scenario.yaml")
	write(t, file, bareScenario+"subscribers:\n"+each(1_000_000, "- id: s%d\n"), 0o644)
	eventually(t, "the refusal", func() bool {
		log, _ := exec.Command("docker", "logs", name).CombinedOutput()
		return strings.Contains(string(log), "would pass the memory limit of 512 MiB")
	})
	wantReason(t, url, "zoe", "NewsNow", "entitled")

	write(t, file, scenario("Mounted", "yusuf"), 0o644)
	eventually(t, "the next edit", func() bool { return reason(t, url, "yusuf", "NewsNow") == "entitled" })
}

func TestCappedImageTakesTurnsAtLargeWork(t *testing.T) {
	c := startCapped(t)
	c.try(t, "large requests", func(t *testing.T) {
		thousand := request("alice", many(1000, "Cinema")...)
		c.flood(t, 100, 100, always(ask("", padded(thousand, mebibyte))), 200, 503)
		c.flood(t, 40, 40, always(ask("", thousand)), 200, 503)
		c.flood(t, 12, 12, always(ask("", signed(thousand))), 200, 503)
		c.flood(t, 5, 5, always(ask("", signed(stuffed(strings.Repeat(`<a b=""/>c`, 99_000))))), 200, 503)
	})
	c.try(t, "small requests for large answers", func(t *testing.T) {
		c.want(t, put("/_sim/sandboxes/wordy", scenario("M", "zoe")+"rules: [{name: r, then: {decision: Deny, message: '"+strings.Repeat("x", 900_000)+"'}}]"), 201, "")
		c.want(t, ask("/sandbox/wordy", request("zoe", many(1000, "NewsNow")...)), 422, "8 MiB")
		c.flood(t, 40, 40, always(ask("/sandbox/wordy", request("zoe", many(9, "NewsNow")...))), 200, 503)
	})
	c.try(t, "a thousand faults on a thousand resources", func(t *testing.T) {
		faults := each(1000, "{name: f%d, when: {resource: '*x*y*'}, fail: indeterminate},")
		c.want(t, put("/_sim/sandboxes/faulty", scenario("M", "zoe")+"faults: ["+faults+"]"), 201, "")
		c.flood(t, 8, 8, always(ask("/sandbox/faulty", request("zoe", append(many(999, "NewsNow"), "xy")...))), 200)
	})
	c.try(t, "large uploads", func(t *testing.T) {
		c.flood(t, 4, 4, always(put("/_sim/mvpds/M", manyValues())), 422)
		c.flood(t, 4, 4, always(put("/_sim/sandboxes/large", manyChannels(100_000))), 201, 200, 429)
	})
	c.try(t, "listings of a large scenario", func(t *testing.T) {
		c.flood(t, 8, 8, always(fetch("/sandbox/large/_sim/mvpds/M")), 200, 503)
	})
	c.try(t, "paths of a hostile scenario", func(t *testing.T) {
		rules := each(4000, "{name: r%d, when: {resource: '*%[1]d*', zip: '*%[1]d', requestor: '%[1]d*'}, then: {decision: Deny}},")
		c.want(t, put("/_sim/sandboxes/maze", manyChannels(2000)+"\ngenerate: [{count: 20000}]\nrules: ["+rules+"]"), 201, "")
		c.flood(t, 40, 40, func(n int) call {
			return fetch([]string{"/sandbox/maze/_sim/coverage", "/sandbox/maze/_sim/mvpds/M/paths"}[n%2])
		}, 200, 503)
	})
}
