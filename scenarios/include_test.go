package scenarios_test

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func TestIncludedPartsFollowTheScenariosOwn(t *testing.T) {
	folder(t,
		"s.yaml", header+"include: [parts/a.yaml, parts/b.json]\nchannels: {Own: }\nrules: {name: own, when: {zip: '02134'}, then: {decision: Deny}}\npermit: {ttl: 1h}",
		"parts/a.yaml", "version: 1\ninclude: ../parts/b.json\nchannels: {A: }\nsubscriber_files: p.csv\nrules: [{name: shared, then: {ttl: 1m}}]\npermit: {obligations: log}",
		"parts/b.json", `{"channel_files": "l.csv", "mvpd": {"name": "Shared"}}`,
		"parts/p.csv", "id,packages\nal,basic\n", "parts/l.csv", "Channel,basic\nB,x\n")
	s := load(t, "s.yaml")
	checkHolds(t, s, `"name":"Shared"`, `"channels":{"Own":{},"A":{},"B":{}}`, `"id":"al"`, `"ttl":"1h","obligations":[{"id":"log"}]`, `"decision":"Deny"}},{"name":"shared"`)
	checkRoundTrip(t, s)
}

func TestACycleOrAClashNamesBothPlaces(t *testing.T) {
	for _, c := range []struct{ own, part, want string }{
		{"", "\ninclude: s.yaml", "a.yaml:2:10: the includes form a cycle, s.yaml:3 includes a.yaml, a.yaml:2 includes s.yaml"},
		{"", "mvpd: {id: B}", "a.yaml:1:12: mvpd.id is also set at s.yaml:2"},
		{"channels: {X: }", "channels: {x: }", `a.yaml:1:12: channel "x": the id "x" is already used by the channel "X" at s.yaml:4`},
		{"channels: {X: }", "channel_files: l.csv", `l.csv:2:1: channel "X": the id "X" is already used by the channel "X" at s.yaml:4`},
		{"packages: {p: }", "packages: {p: }", `a.yaml:1:12: the package "p" is already defined at s.yaml:4`},
		{"subscribers: {id: al}", "subscribers: {id: al}", `a.yaml:1:19: subscriber "al": id "al" is already used by another subscriber, at s.yaml:4`},
		{"subscribers:\n- id: x\n\n- id: y\n- id: al", "subscribers: {id: al}", `a.yaml:1:19: subscriber "al": id "al" is already used by another subscriber, at s.yaml:8`},
		{"rules: {name: r, then: {ttl: 1m}}", "rules: {name: r, then: {ttl: 1m}}", `a.yaml:1:15: rule "r": an earlier rule has this name, at s.yaml:4`},
		{"faults: {name: f, fail: reset}", "faults: {name: f, fail: reset}", `a.yaml:1:16: fault "f": another fault has this name, at s.yaml:4`},
		{"", "chanels: {}", `a.yaml:1:1: unknown key "chanels"`},
		{"subscribers: {id: al, packages: lost}", "packages: [", "a.yaml:"},
		{"", "Channel\nX\n", "a.yaml:1:1: an included file holds keys of a scenario"},
	} {
		folder(t, "s.yaml", header+"include: a.yaml\n"+c.own, "a.yaml", c.part, "l.csv", "Channel\nX\n")
		_, err := scenarios.Loader{}.Load("s.yaml")
		checkMessages(t, mistakesOf(t, err), c.want)
	}
}

func TestAFolderSkipsIncludedFiles(t *testing.T) {
	folder(t,
		"all/a.yaml", "channels: {}", "all/b.yaml", header+"include:\n  # shared\n  - a.yaml\n  - parts/x.yaml\nrules: [", "all/parts/x.yaml", "include: [../c.yaml]", "all/c.yaml", "",
		"all/d.json", `{"include": ["e.yaml"]}`, "all/e.yaml", "", "all/f.yaml", "include: g.yaml", "all/g.yaml", "include: f.yaml", "all/h.yaml", "packages: {p: {includes: a.yaml}}")
	paths, err := scenarios.Expand("all")
	if got := filepath.ToSlash(strings.Join(paths, " ")); err != nil || got != "all/b.yaml all/d.json all/f.yaml all/h.yaml" {
		t.Errorf("got %s, %v", got, err)
	}
}

func FuzzInclude(f *testing.F) {
	f.Add("channels: &c {A: }\npackages: *c\nrules: {then: {grant: true}}", "include: s.yaml")
	f.Add("permit: {ttl: 1h}\nchannel_files: l.csv\npackages: {basic: {channels: B}}", "permit: {obligations: []}\nchannels: {B: }\nrule_files: r.csv\nrules: [{then: {ttl: 1m}}]")
	folder(f, "l.csv", "Channel,basic\nL,x\n", "r.csv", "Channel,Decision\nL,Deny\n")
	f.Fuzz(func(t *testing.T, own, part string) {
		// The texts may name only files of this folder.
		if strings.ContainsAny(own+part, "/\\\x00") {
			t.Skip()
		}
		must(t, os.WriteFile("s.yaml", []byte(header+"include: a.yaml\n"+own), 0o600))
		must(t, os.WriteFile("a.yaml", []byte(part), 0o600))
		if _, err := scenarios.Expand("."); err != nil {
			t.Fatal(err)
		}
		if s, err := (scenarios.Loader{}).Load("s.yaml"); err == nil {
			checkRoundTrip(t, s)
		}
	})
}

// BenchmarkIncludes shows that included files cost about what their content does in one file.
func BenchmarkIncludes(b *testing.B) {
	for _, count := range []int{100, 1000} {
		files, whole := []string{"parts.yaml", header + "include: [" + series(count, "%[1]d.yaml,") + "]"}, header+"subscribers:\n"
		for i := range count {
			people := series(100, "- {id: "+strconv.Itoa(i)+"-%[1]d, zip: 02134}\n")
			files, whole = append(files, strconv.Itoa(i+1)+".yaml", "subscribers:\n"+people), whole+people
		}
		folder(b, append(files, "whole.yaml", whole)...)
		for _, name := range []string{"parts", "whole"} {
			b.Run(strconv.Itoa(count)+"/"+name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					load(b, name+".yaml")
				}
			})
		}
	}
}
