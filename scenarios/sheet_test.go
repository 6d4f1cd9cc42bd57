package scenarios_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// checkMessages holds that there are just these messages, each known by its beginning.
func checkMessages(t testing.TB, got []scenarios.Mistake, want ...string) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(m scenarios.Mistake, want string) bool { return strings.HasPrefix(m.String(), want) }) {
		t.Errorf("got\n%v\nwant\n%s", scenarios.Mistakes(got), strings.Join(want, "\n"))
	}
}

// checkHolds looks for parts of the scenario's JSON.
func checkHolds(t testing.TB, s *scenarios.Scenario, parts ...string) {
	t.Helper()
	text := strings.NewReplacer(`"password":"password",`, "", `"status":"active",`, "").Replace(marshal(t, s))
	for _, part := range parts {
		if !strings.Contains(text, part) {
			shown, _, _ := strings.Cut(text, `"dialect"`)
			t.Errorf("%s\nlacks %s", shown, part)
		}
	}
}

func mistakesIn(t testing.TB, text string) scenarios.Mistakes {
	t.Helper()
	_, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(header+text))
	return mistakesOf(t, err)
}

// sheetCase is a file t.csv, and what a scenario makes of it.
type sheetCase struct {
	name, options, csv string
	// holds are parts of the scenario's JSON. With none, the messages are mistakes, and else warnings.
	holds, messages []string
}

func runSheetCases(t *testing.T, head, key string, cases []sheetCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			folder(t, "t.csv", c.csv)
			text := head + key + ": {file: t.csv, " + c.options + "}"
			if c.holds == nil {
				checkMessages(t, mistakesIn(t, text), c.messages...)
				return
			}
			s := read(t, header+text)
			checkHolds(t, s, c.holds...)
			checkMessages(t, s.Warnings, c.messages...)
			checkRoundTrip(t, s)
		})
	}
}

func one(text ...string) []string { return text }

func TestPine(t *testing.T) {
	t.Chdir("testdata/sheets")
	var opened []string
	s, err := scenarios.Loader{OnRead: func(path string) { opened = append(opened, path) }}.Load("pine.yaml")
	must(t, err)
	channels := slices.DeleteFunc(slices.Collect(s.Catalog.Resources()), func(r *catalog.Resource) bool { return r.Kind != scenarios.Channel })
	if s.Subscribers.Len() != 5 || len(channels) != 4 || strings.Join(opened, " ") != "pine.yaml catalog.yaml lineup.csv accounts.csv blackouts.csv" {
		t.Errorf("%d subscribers and %d channels, from %v", s.Subscribers.Len(), len(channels), opened)
	}
	checkMessages(t, s.Warnings, `lineup.csv:2:1: the column "Ch #" is passed over`, `accounts.csv:1:1: the column "Test Case"`,
		`accounts.csv:1:60: the column "Notes"`, `accounts.csv:7:1: the row "Total"`)
	if sent, err := (scenarios.Loader{}).Upload([]byte(marshal(t, s))); err != nil || marshal(t, sent) != marshal(t, s) {
		t.Errorf("over the API: %v", err)
	}
	checkMessages(t, load(t, "lost-zero.yaml").Warnings, `lost-zero.csv:2:11: subscriber "pat": the zip "2134" may be "02134"`)
}

func TestAccountSheets(t *testing.T) {
	runSheetCases(t, "channels: {Bout: }\npackages: {Basic: , Sports+: , A + B: , 'News, Local': }\n", "subscriber_files", []sheetCase{
		{"usual headers", "", "Accounts\nAcct #,Login,Full Name,Tier,Add-ons,Postal Code:,Parental Rating\n7,al,Al,Basic,Sports+,02134,TV-14 / PG\n",
			one(`{"id":"7","username":"al","name":"Al","packages":["Basic","Sports+"],"max_tv_rating":"TV-14","max_movie_rating":"PG","zip":"02134"}`), nil},
		{"user names as ids", "", "Username,Password\nuser,password\n", one(`{"id":"user","username":"user"`), nil},
		{"sums", "", "User ID,Package\na,Sports+ + Basic\nb,A + B\nc,Basic+Sports+\nd,\"News, Local\"\ne,None\n",
			one(`["Sports+","Basic"]`, `["A + B"]`, `["Basic","Sports+"]`, `["News, Local"]`, `{"id":"e","username":"e","status":"active"}`), nil},
		{"an unknown part of a sum", "", "id,packages\na,Basic + Sprots+\n", nil, one(`t.csv:2:3: subscriber "a": unknown package "Sprots+" (did you mean "Sports+"?)`)},
		{"marks", "", "id,Basic,Sports+\na,x,no\n", one(`"packages":["Basic"]`), nil},
		{"layout", "columns: {Ref: id, zip: Where}, values: {Plan: {B: Basic, S: Sports+, X: }}, skip: [Owner, Sum], defaults: {status: suspended}",
			"Ref,Plan,Where,Owner\na,B + S;X,02134,me\nSum,1\n", one(`"status":"suspended","packages":["Basic","Sports+"],"zip":"02134"`), nil},
		{"a layout that does not fit", "columns: {A: zip, B: zipp}, values: {status: {a: b}}", "id\na\n", nil,
			one(`s.yaml:5:42: t.csv: columns: unknown key "zipp" (did you mean "zip"?)`, `s.yaml:5:42: t.csv: columns: the header on line 1 has no column "A"`, "s.yaml:5:69: t.csv: values: no column")},
		{"columns that resemble known ones", "", "id,Pakage,Zip (home),Kids,State\na,,,TV-G,Suspended\n", nil, one(
			`t.csv:1:4: unknown column "Pakage" (did you mean "packages"?)`, `t.csv:1:11: unknown column "Zip (home)" (did you mean "zip"?)`,
			`t.csv:1:22: unknown column "Kids" (did you mean "max_tv_rating"?)`, `t.csv:1:27: unknown column "State" (did you mean "status"?)`)},
		{"columns that do not", "", "id,City,State,Email\na,Boston,MA,a@example.com\n", one(`"id":"a"`),
			one(`t.csv:1:4: the column "City" is passed over`, `t.csv:1:9: the column "State"`, `t.csv:1:15: the column "Email"`)},
		{"two columns of one key", "", "id,Zip,Postcode\n", nil, one(`t.csv:1:8: the columns "Zip" and "Postcode" both mean zip`)},
		{"a limit kept as an attribute", "", "id,attributes.Parental Rating\na,TV-G\n", one(`"attributes":{"Parental Rating":"TV-G"}`),
			one(`t.csv:1:4: "attributes.Parental Rating" is only a login attribute`)},
		{"a valid total under exact keys", "", "id,name\na,Al\nTotal,1\n", one(`{"id":"Total"`), one(`t.csv:3:1: the row "Total" looks like a total or a remark, and is read as a subscriber`)},
		{"an invalid total under exact keys", "", "id,packages\na,Basic\nTotal,1\n", one(`["Basic"]}],`), one(`t.csv:3:1: the row "Total" looks like a total or a remark, and is passed over`)},
		{"an account above the header", "", "a,Basic + Gold\nid,packages\nb,Basic\n", nil, one(`t.csv:1:1: this row looks like subscriber "a"`)},
		{"a title with dashes", "", "Q3,-,-\nid,block_unrated,max_tv_rating\nb\n", one(`"subscribers":[{"id":"b"`), nil},
		{"footers", "", "User ID,Package,Zip\ntotal-fan,Basic\n2 accounts\nExported by:,QA\nGenerated on April 1, 2040\n", one(`"subscribers":[{"id":"total-fan","username":"total-fan","packages":["Basic"]}]`),
			one("t.csv:3:1: the row", "t.csv:4:1: the row", "t.csv:5:1: the row")},
		{"purchases", "timezone: '-05:00'", "id,PPV\na,Bout=2040-05-01 19:00..2040-05-02\nb,Bout\n",
			one(`[{"resource":"Bout","from":"2040-05-02T00:00:00Z","until":"2040-05-02T05:00:00Z"}]`, `[{"resource":"Bout"}]`), nil},
		{"a heading", "", "User ID,Package\nSuspended accounts,\nJo Doe,\n", one(`"subscribers":[{"id":"Jo Doe"`), one(`t.csv:2:1: the row "Suspended accounts" looks like a total or a remark, and is passed over`)},
		{"a heading under exact keys", "", "id,packages\nSuspended accounts,\n", one(`{"id":"Suspended accounts"`), one(`t.csv:2:1: the row "Suspended accounts" looks like a total or a remark, and is read as`)},
		{"zips shown as amounts", "", "id,zip\na,K1A 0B1\nb,\"2,134\"\nc,\"10,001\"\n", one(`"zip":"2,134"`), one(`t.csv:3:3: the zip "2,134" does not look like a postal code`)},
		{"long ids that were rounded", "", "id\n" + series(3, "81551000123456%[1]d0\n"), one(`"id":"8155100012345610"`), one(`t.csv:1:1: the numbers under "id" have only zeros after their 15th digit`)},
		{"long ids that were not", "", "id\n" + series(10, "81551000123456%02[1]d\n"), one(`"id":"8155100012345610"`), nil},
		{"four-digit codes", "", "id,zip\n" + series(10, "a%d,2000\n"), one(`"zip":"2000"`), nil},
	})
}

func TestLineups(t *testing.T) {
	runSheetCases(t, "packages: {gold: {includes: basic}, basic: }\n", "channel_files", []sheetCase{
		{"a list of packages", "", "Channel Name,Call Sign,In Home,Tiers\nA,WAAA,yes,Basic + Extra\nTotal Sports,,,gold\n", one(
			`"channels":{"A":{"aliases":["WAAA"],"in_home_only":true},"Total Sports":{}}`,
			`"packages":{"gold":{"includes":["basic"],"channels":["Total Sports"]},"basic":{"channels":["A"]},"Extra":{"channels":["A"]}}`), nil},
		{"marks", "values: {packages: {$: 'no'}}", "Channel,Name,Tier 1,Network Plus,Genre\nNEWS,,,,\n2,A,✓,$,News\n3,B,-,•,News\nTotal,,1,1,\n",
			one(`"channels":{"A":{},"B":{}}`, `"Tier 1":{"channels":["A"]},"Network Plus":{"channels":["B"]}`),
			one(`t.csv:1:1: the column "Channel"`, `t.csv:1:34: the column "Genre"`, `t.csv:2:1: the row "NEWS"`, `t.csv:5:1: the row "Total"`)},
		{"names as they are pasted", "", "Channel,Network,Package\nA\u00a0One,Big  Net,Top\u00a0Tier\nB,Big Net.,Ｔｏｐ Tier\n",
			one(`"A One":{"network":"Big Net"}`, `"Top Tier":{"channels":["A One"]}`),
			one(`t.csv:3:3: the network "Big Net." is another than "Big Net" on line 2`, `t.csv:3:12: the package "Ｔｏｐ Tier" is another than`)},
		{"sums with no label", "", "Channel,basic,gold\nA,Y,N\nB,Y,Y\n,2,1\n", one(`"gold":{"includes":["basic"],"channels":["B"]}`), one(`t.csv:4:2: the row "2"`)},
		{"a channel named as its network", "", "Channel,Network,basic\nArc,Arc,x\nArc 2,Arc,\n", one(`"basic":{"channels":["Arc (channel)"]}`), nil},
		{"mistakes", "", "Channel,Netwrk,basic\nA,N,x\nB,N,x\nC,N,soon\n,N,x\n", nil,
			one(`t.csv:1:9: unknown column "Netwrk" (did you mean "network"?)`, `t.csv:4:5: packages: "soon" under "basic" is no mark`, "t.csv:5:1: the row has no id")},
		{"mistakes of meaning", "", "Channel,Rating\nA,TV-15\na,\n", nil, one(`t.csv:2:3: channel "A": rating: unknown rating`, `t.csv:3:1: channel "a": the id "a" is already used by the channel "A" on line 2`)},
		{"a legend and a heading", "", "Channel,basic\nSports channels,\nWinter Games,\nX = included,\n", one(`"channels":{"Winter Games":{}}`), one(`t.csv:2:1: the row "Sports channels"`, `t.csv:4:1: the row "X = included"`)},
		{"out of home", "", "Channel,In Home,Out of Home\nA,Y,Y\nB,Y,N\n", nil, one(`t.csv:1:17: the column "Out of Home" would be a package`)},
		{"out of home, mapped", `columns: {"Out of Home": in_home_only}, values: {in_home_only: {Y: no, N: yes}}, skip: [In Home]`,
			"Channel,In Home,Out of Home\nA,Y,Y\nB,Y,N\n", one(`"channels":{"A":{},"B":{"in_home_only":true}}`), nil},
		{"several packages in one name", "", "Channel,Packages\nA,All\nB,Top/Premier\nC,Basic & Sports\nD,Low and up\nE,Top\n", nil,
			one(`t.csv:2:3: "All" seems to mean several`, `t.csv:3:3: "Top/Premier" seems`, `t.csv:4:3: "Basic & Sports" seems`, `t.csv:5:3: "Low and up" seems`)},
		{"names that may be one package", "", "Channel,Packages\nA,All Access\nB,Kids & Family\nC,Kids & Family\n", one(` Family":{"channels":["B","C"]}`), one(`t.csv:3:3: "Kids & Family" is read as one package`)},
		{"a channel above the header", "", "Arts & Crafts,x\nChannel,basic\nB,x\n", nil, one(`t.csv:1:1: this row looks like channel "Arts & Crafts"`)},
	})
}

func TestSchedules(t *testing.T) {
	const deny = "defaults: {decision: Deny}, timezone: UTC"
	runSheetCases(t, "channels: {A: , B: }\npackages: {gold: }\n", "rule_files", []sheetCase{
		{"every kind of column", "", "Rule,Channels,Zip Codes,Except Package,Account Status,attributes.lang,Action,TTL\nr,A + B,02100 - 02199; 10001 10002,gold,Active,en,Free preview,5m\n", one(
			`{"name":"r","when":{"resource":["A","B"],"zip":["02100 - 02199","10001","10002"],"status":["active"],"attributes":{"lang":["en"]},"not":[{"package":["gold"]}]},"then":{"grant":true,"ttl":"5m"}}`), nil},
		{"games", "defaults: {decision: Blackout}", "Game,Channel,Zip,Date,Start (ET),End (ET)\nX v Y,A,All,4/1/2040,10:00 PM,1 AM\nX v Y,A,,4/13/2040,,\n", nil, one("t.csv:3:10: date: the time has no zone")},
		{"games with a zone", deny, "Game,Channel,Zip,Date,Start (ET),End (ET)\nX v Y,A,All,4/1/2040,10:00 PM,1 AM\nX v Y,A,,4/13/2040,,\n", one(
			`"name":"X v Y","when":{"resource":["A"],"from":"2040-04-02T02:00:00Z","until":"2040-04-02T05:00:00Z"}`,
			`"name":"X v Y (2)","when":{"resource":["A"],"from":"2040-04-13T00:00:00Z","until":"2040-04-14T00:00:00Z"}`), nil},
		{"whole days", deny, "Channel,Start Date,End Date\nA,\"Jun 1, 2040\",3-Jun-40\n", one(`"from":"2040-06-01T00:00:00Z","until":"2040-06-04T00:00:00Z"`), nil},
		{"an end with no time", deny, "Channel,End\nA,2040-06-03\n", one(`"until":"2040-06-03T00:00:00Z"`), one(`t.csv:2:3: "End" has a date with no time`)},
		{"durations", deny + ", date_order: dmy", "Channel,Start,Duration,Time Zone\nA,1/4/2040 13:00,3:30,America/Chicago\n", one(`"from":"2040-04-01T18:00:00Z","until":"2040-04-01T21:30:00Z"`), nil},
		{"times that cannot be told", deny, "Channel,From,Until\nA,4/1/2040,\nA,13:00,\nA,51227.5,\nA,2040-03-11 02:30 ET,\n", nil,
			one(`t.csv:2:3: from: "4/1/2040" may have the month or the day first`, "t.csv:3:3: from: a time of day needs a date", `t.csv:4:3: from: "51227.5" is not a date`, "t.csv:5:3: from: the clocks of America/New_York skip")},
		{"a game with no end", deny, "Channel,Date,Time\nA,2040-04-01,13:00\n", nil, one("t.csv:2:14: from: the rule would never end")},
		{"no decision", "", "Channel,Zip\nA,02134\n", nil, one("s.yaml:5:13: no column of t.csv says what its rules do")},
		{"mistakes of meaning", "", "Name,Channel,Decision\nr,C,Deny\nr,A,Dney\n", nil,
			one(`t.csv:2:3: rule "r": unknown resource "C"`, `t.csv:3:1: rule "r": an earlier rule has this name, on line 2`, `t.csv:3:5: rule "r": decision: unknown value "Dney"`)},
		{"a market for a zip", deny, "Channel,Market\nA,Boston\n", nil, one(`t.csv:2:3: zip: "Boston" is no postal code`)},
		{"markets", deny + ", values: {Market: {Boston: '021xx; 022xx'}}", "Channel,Market\nA,Boston\n", one(`"zip":["021*","022*"]`), nil},
		{"a season", "", "Channel,Zip From,Zip To,Blackout?\nB,,,No\nA,02100,02199,Yes\n", one(`"rules":[{"name":"rule-1","when":{"resource":["A"],"zip":["02100-02199"]},"then":{"decision":"Deny"}}]`), nil},
		{"a range that has lost a zero", deny, "Zip From,Zip To\n9900,10099\n", nil, one(`t.csv:2:1: zip_from: "9900" to "10099" is no range`)},
		{"a season under a default", deny, "Channel,Zip,Blackout\nB,None,N\nB,All,\nA,,Y\n", one(`"rules":[{"name":"rule-1","when":{"resource":["A"]},"then":{"decision":"Deny"}}]`), nil},
		{"a mark against a decision", "", "Channel,Blackout,Decision\nA,N,Deny\nA,Y,Allow\nA,Y,Deny\n", nil, one(`t.csv:2:3: blackout: "N" contradicts`, `t.csv:3:3: blackout: "Y" contradicts`)},
		{"none for a condition", deny, "Channel,Zip,Except Zip\nA,None\nA,N/A\nA,-\n-,02134\nA,02134,None\n", nil,
			one(`t.csv:2:3: zip: "None" may mean`, `t.csv:3:3: zip: "N/A"`, `t.csv:4:3: zip: "-"`, `t.csv:5:1: resource: "-"`)},
		{"rows with no date", deny, "Channel,Zip,Date\nB,02134,\nA,02134,2040-04-13\n,02135,\n# B,02134,\n", nil, one("t.csv:2:1: the row has no date", "t.csv:4:1: the row has no date")},
		{"postal codes", deny, "Channel,Zip\nA,02134-1234; 021**; 02100 to 02199; SW1A 1AA; K1A*; 1012 AB; 100-0001\n", one(`"K1A*","1012 AB","100-0001"]`), nil},
		{"ranges that have lost their zeros", deny, "Zip,Zip From,Zip To\n2100-2199\n,2200,2299\n", one(`"zip":["2100-2199"]`),
			one(`t.csv:2:1: rule "rule-1": the range "2100-2199" holds only codes of four digits`, `t.csv:3:2: rule "rule-2": the range`)},
		{"a missing PM", deny, "Date,Start,End\n2040-04-01,7:00,10:00 PM\n2040-04-01,11:00,2:00\n2040-04-01,7:00 PM,10:00\n", nil,
			one(`t.csv:2:17: until: "7:00" to "10:00 PM" would last over 12 hours`, `t.csv:3:18: until: "11:00"`, `t.csv:4:20: until: "7:00 PM"`)},
		{"long days", deny, "Date,Start,End\n2040-04-01,7:00 AM,10:00 PM\n2040-04-02,9:00,23:00\n2040-04-03,22:00,2:00\n",
			one(`"until":"2040-04-01T22:00:00Z"`, `"until":"2040-04-02T23:00:00Z"`, `"until":"2040-04-04T02:00:00Z"`), nil},
		{"times that may be of the evening", deny, "Date,Start,End\n2040-04-01,12:00,12:45\n2040-04-02,7:00,10:00\n2040-04-03,8:00,11:00\n2040-04-04,1:00 PM,4:00 PM\n",
			one(`"from":"2040-04-02T07:00:00Z"`), one(`t.csv:3:12: "7:00" is read as a time of the morning`)},
		{"a start that may be of the evening", deny, "Start,Duration\n4/13/2040 7:30,3h\n", one(`"from":"2040-04-13T07:30:00Z"`), one(`t.csv:2:1: "4/13/2040 7:30" is read as a time of the morning`)},
		{"a 24-hour clock", deny, "Date,Start,End\n2040-04-01,7:00,10:00\n2040-04-02,19:00,22:00\n", one(`"from":"2040-04-01T07:00:00Z"`), nil},
		{"hours with a zero", deny, "Date,Start,End\n2040-04-01,07:00,10:00\n", one(`"from":"2040-04-01T07:00:00Z"`), nil},
		{"ISO times", deny, "Start,End\n2040-04-01 10:00,2040-04-01 11:00\n", one(`"from":"2040-04-01T10:00:00Z"`), nil},
		{"one PM for both ends", deny, "Date,Start,End\n2040-04-01,10:00,1:00 PM\n", one(`"from":"2040-04-01T10:00:00Z"`), nil},
		{"zones in titles", "defaults: {decision: Deny}, timezone: America/New_York", "Pacific Division\nTimes are EST\nAll times Pacific\nChannel,Date\nA,2040-04-01\n",
			one(`"from":"2040-04-01T04:00:00Z"`), one(`t.csv:3:1: the title "All times Pacific" is passed over, and times that name no zone are read in America/New_York: give the file timezone: America/Los_Angeles`)},
		{"a game's status", deny, "Channel,Status\nA,Cancelled\n", nil, one(`t.csv:1:9: the column "Status" may be a game's`)},
		{"a mapped status", deny + ", columns: {Status: status}", "Channel,Status\nA,Cancelled\n", one(`"status":["cancelled"]`), nil},
		{"a row with no condition", "", "Name,Channel,Decision\nr,,Deny\n", one(`{"name":"r","when":{}`), one("t.csv:2:1: the row has no condition")},
	})
}

func TestZipsThatCouldNeverMatch(t *testing.T) {
	var cases []sheetCase
	for _, zip := range []string{"02100-99", "021", "021xx except 02134", "02100..02199", "02100 thru 02199", "02134 & 02135",
		"021??", "02134 (Allston)", "02134-0000", "021*-022*", "9900-10099", "DMA 506"} {
		cases = append(cases, sheetCase{zip, "", "Zip,Decision\n" + zip + ",Deny\n", nil, one(`t.csv:2:1: zip: "` + zip + `" `)})
	}
	runSheetCases(t, "", "rule_files", cases)
}

func TestSheetsCannotBeNamedOverTheAPI(t *testing.T) {
	loader := scenarios.Loader{OnRead: func(path string) { t.Errorf("opened %s", path) }}
	for _, key := range []string{"include", "channel_files", "subscriber_files", "rule_files"} {
		_, err := loader.Upload([]byte(header + key + ": [testdata/sheets/catalog.yaml]"))
		if got := mistakesOf(t, err); len(got) != 1 || !strings.HasPrefix(got[0].Message, "over the API a scenario can name no file") {
			t.Errorf("%s: got %v", key, got)
		}
	}
}

// FuzzSheets reads one text as each kind of sheet.
func FuzzSheets(f *testing.F) {
	for _, name := range []string{"lineup", "accounts", "blackouts"} {
		text, err := os.ReadFile("testdata/sheets/" + name + ".csv")
		must(f, err)
		f.Add(text)
	}
	f.Add([]byte("Game;Channel;Except Zip;Date;Start (ET);End;Duration;Action;attributes.a\nX;Pitchside;1 2;4/13/40;10 PM;1:00;;Grant;b\n"))
	f.Add([]byte("id,packages,purchases,Premier\na,Premier + Sports Pack,Pitchside=2040-05-01..,x\nTotal,1\n"))
	path := f.TempDir() + "/t.csv"
	f.Fuzz(func(t *testing.T, text []byte) {
		must(t, os.WriteFile(path, text, 0o600))
		for _, key := range []string{"channel_files", "subscriber_files", "rule_files"} {
			scenario := header + "packages: {Limited Basic: , Sports Pack: , Premier: }\n" + key + ": {timezone: UTC, file: '" + path + "'}\n"
			if key != "channel_files" {
				scenario += "channels: {Pitchside: }"
			}
			if s, err := (scenarios.Loader{}).Read("s.yaml", strings.NewReader(scenario)); err == nil {
				checkRoundTrip(t, s)
			} else if len(mistakesOf(t, err)) == 0 {
				t.Fatal(err)
			}
		}
	})
}
