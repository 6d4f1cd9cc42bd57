package scenarios_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// series writes format for 1 to count. It may use that number as %[1]d, and the one before as %[2]d.
func series(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i+1, i)
	}
	return text.String()
}

func nestedCatalog(depth int) string {
	return "channels: " + series(depth, "{c%[1]d: {content: ") + "{}" + strings.Repeat("}}", depth)
}

func TestUploadLimits(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"size":          {"#" + strings.Repeat("x", 1<<20), "larger than the limit of 1 MiB"},
		"values":        {"subscribers: [" + strings.Repeat("a,", 250_000) + "]", "more than 250000 values"},
		"alias bomb":    {"a0: &a0 x\n" + series(40, "a%[1]d: &a%[1]d [*a%[2]d, *a%[2]d, *a%[2]d]\n"), "add more than 200000"},
		"merge bomb":    {"a0: &a0 {x: 1}\n" + series(40, "a%[1]d: &a%[1]d {<<: [*a%[2]d, *a%[2]d]}\n"), "add more than 200000 values"},
		"long text":     {"description: &a " + strings.Repeat("x", 100_000) + "\nsubscribers: [" + series(100, "{id: %[1]d, name: *a},") + "]", "add more than 200000 values"},
		"nested merges": {"channels: " + strings.Repeat("{<<: ", 500) + "{" + series(1000, "c%[1]d,") + strings.Repeat("}", 501), "add more than 200000 values"},
		"deep catalog":  {nestedCatalog(500), "nested more than 1,000 deep"},
		"deep aliases":  {"a0: &a0 x\n" + series(30, "a%[1]d: &a%[1]d "+strings.Repeat("[", 50)+"*a%[2]d"+strings.Repeat("]", 50)+"\n"), "nested more than 1,000 deep"},
		"deep nesting":  {"seed: " + strings.Repeat("[", 100_000), "depth"},
		"count":         {"generate: {count: 100001}", "at most 100,000 subscribers"},
		"absurd count":  {"generate: {count: 99999999999999999999999}", "above the maximum of 5000000"},
		"prefix":        {"generate: {count: 9, prefix: " + strings.Repeat("x", 129) + "}", "at most 128 bytes"},
		"rules":         {"rules: [" + strings.Repeat("x,", 10_001) + "]", "rules: a scenario holds at most 10000, and this has 10001"},
		"packages":      {"packages: {" + series(10_001, "p%[1]d,") + "}", "packages: a scenario holds at most 10000"},
		"mistakes":      {series(5000, "k%[1]d: 1\n"), "only the first 1,000 are listed"},
	} {
		_, err := scenarios.Loader{}.Upload([]byte(header + c.text))
		if all := mistakesOf(t, err); len(all) > 1001 || !strings.Contains(all[len(all)-1].Message, c.want) {
			t.Errorf("%s: %d mistakes, the last %v; want %s", name, len(all), all[len(all)-1], c.want)
		}
	}
}

func TestDeepCatalogAndLongIncludeChain(t *testing.T) {
	s := read(t, header+nestedCatalog(499)+"\npackages:\n  p0: {channels: c1}\n"+series(9999, "  p%[1]d: {includes: p%[2]d}\n")+"subscribers: {id: a, packages: p9999}")
	subscriber, _ := s.Subscribers.ByID("a")
	if grant, _ := s.Catalog.Grant(&subscriber, s.Catalog.Resource("c499")); grant.Package != "p0" {
		t.Errorf("got %+v", grant)
	}
	checkRoundTrip(t, s)
}

func TestFileSizeLimits(t *testing.T) {
	folder(t, "big.yaml", "", "big.csv", "", "s.yaml", header+"subscriber_files: big.csv")
	if os.Truncate("big.yaml", 16<<20+1) != nil || os.Truncate("big.csv", 256<<20+1) != nil {
		t.Fatal("cannot make sparse files")
	}
	_, file := scenarios.Loader{}.Load("big.yaml")
	_, csv := scenarios.Loader{}.Load("s.yaml")
	_, stream := scenarios.Loader{}.Read("-", strings.NewReader(strings.Repeat("#", 16<<20+1)))
	if got, want := fmt.Sprintf("%v\n%v\n%v", file, csv, stream), `big.yaml: it is larger than the limit of 16 MiB
s.yaml:3:19: cannot read big.csv: it is larger than the limit of 256 MiB
-: it is larger than the limit of 16 MiB`; got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestChangesObeyTheLimits(t *testing.T) {
	full, err := scenarios.Loader{}.Upload([]byte(header + "generate: {count: 100000}"))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := put("zoe", "{}")(full); !strings.Contains(fmt.Sprint(err), "at most 100,000 subscribers") {
		t.Errorf("got %v", err)
	}
	half := strings.Repeat("x", 600_000)
	s := apply(t, full, put("sub-1", "zip: 1"), remove("sub-2"), put("zoe", "name: "+half))
	if _, err := patch("zoe", `{"zip": "`+half+`"}`)(s); !strings.Contains(fmt.Sprint(err), "limit of 1 MiB") {
		t.Errorf("patches grow a subscriber without bound: %v", err)
	}
}

// BenchmarkLoad shows that ten times the subscribers cost at most twelve times the time and memory.
func BenchmarkLoad(b *testing.B) {
	const catalog = header + "packages: {basic: }\n"
	for _, source := range []struct {
		name  string
		count int
		files func(count int) (scenario, csv string)
	}{
		{"generated", 100_000, func(count int) (string, string) {
			return fmt.Sprintf("%sgenerate: {count: %d, packages: basic}", catalog, count), ""
		}},
		{"csv", 100_000, func(count int) (string, string) {
			return catalog + "subscriber_files: p.csv", "id,name,packages,zip\n" + series(count, "cust-%07[1]d,Customer %07[1]d,basic,02134\n")
		}},
		{"inline", 10_000, func(count int) (string, string) {
			return catalog + "subscribers:\n" + series(count, "- {id: cust-%07[1]d, name: Customer %07[1]d, packages: [basic], zip: 02134}\n"), ""
		}},
	} {
		for _, count := range []int{source.count, 10 * source.count} {
			b.Run(fmt.Sprint(source.name, "/", count), func(b *testing.B) {
				scenario, csv := source.files(count)
				folder(b, "s.yaml", scenario, "p.csv", csv)
				b.ReportAllocs()
				var s *scenarios.Scenario
				before := liveBytes()
				for b.Loop() {
					s = load(b, "s.yaml")
				}
				b.ReportMetric(max(0, liveBytes()-before)/1e6, "MB-kept")
				if s.Subscribers.Len() != count {
					b.Fatalf("loaded %d", s.Subscribers.Len())
				}
			})
		}
	}
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
