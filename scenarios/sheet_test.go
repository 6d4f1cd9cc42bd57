package scenarios_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/sheettest"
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
	// holds are parts of the scenario's JSON. Each of mistakes is a line number, a space and a part of the message.
	holds, mistakes []string
}

// runSheetCases reads each case from CSV and from a workbook.
func runSheetCases(t *testing.T, head, key string, cases []sheetCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			folder(t, "t.csv", c.csv)
			c.check(t, head+key+": {file: t.csv, "+c.options+"}")
			must(t, sheettest.ToWorkbooks("."))
			c.check(t, head+key+": {file: t.csv, "+c.options+"}")
		})
	}
}

func (c sheetCase) check(t *testing.T, text string) {
	t.Helper()
	if c.holds != nil {
		s := read(t, header+text)
		checkHolds(t, s, c.holds...)
		checkRoundTrip(t, s)
		return
	}
	got := mistakesIn(t, text)
	if !slices.EqualFunc(got, c.mistakes, func(m scenarios.Mistake, want string) bool {
		line, part, _ := strings.Cut(want, " ")
		return fmt.Sprint(m.Line) == line && strings.Contains(m.Message, part)
	}) {
		t.Fatalf("got\n%v\nwant\n%s", got, strings.Join(c.mistakes, "\n"))
	}
}

func one(text ...string) []string { return text }

func rowsOf(count int, format string) string {
	var rows strings.Builder
	for i := range count {
		fmt.Fprintf(&rows, format, i)
	}
	return rows.String()
}

func TestAccountSheets(t *testing.T) {
	const al = `"subscribers":[{"id":"al","username":"al","packages":["Basic"]}]`
	runSheetCases(t, "channels: {Bout: }\npackages: {Basic: , Sports+: , A + B: , 'News, Local': }\n", "subscriber_files", []sheetCase{
		{"titles, harmless columns and footers", "", "Our accounts,,,Rev 3\nExported by:,QA\n\n#,User ID,Package,Tester,Email\n1,al,Basic,QA,a@example.com\n2,,,QA\nTotal,1\nGenerated on April 1\n", one(al), nil},
		{"row numbers with no header", "", ",id,packages\n0,al,Basic\n", one(al), nil},
		{"the header again", "", "id,packages\n\nid,packages\nal,Basic\n", one(al), nil},
		{"another header", "", "id,packages\nal,Basic\nZip,ID\n", nil, one("3 looks like another header")},
		{"no header", "", "al,Basic\n", nil, one("1 no row is a header")},
		{"no id", "", "name,zip\nAl,02134\n", nil, one("1 the header has no id column")},
		{"a row above the header", "", "al,Basic,,,\nid,packages,zip,name,status\n", nil, one("1 stands above the header on line 2")},
		{"a title that sets a key", "", "Status: suspended\nid,packages\nal,Basic\n", nil, one("1 may bear on the rows")},
		{"unknown columns", "", "id,Pakage,Kids,Account Number\na,Basic\n", nil, one(`1 columns: {"Pakage": packages}`, `1 skip: ["Kids"]`, `1 skip: ["Account Number"]`)},
		{"columns of one key", "", "id,Zip,Postcode,zip\n", nil, one("1 both mean zip", "1 is repeated (columns 2 and 4)")},
		{"a side note", "", "id,packages\nal,Basic,,suspended\n", nil, one("2 skip: [column 4]")},
		{"a side note, skipped", "skip: [column 4]", "id,packages\nal,Basic,,see me\n", one(al), nil},
		{"a layout that does not fit", "columns: {A: zip, B: zipp}, values: {stauts: {a: b}}", "id,B\na,1\n", nil,
			one(`5 columns: "zipp" is no key`, `5 values: "stauts" is no key`, `1 the header has no column "a"`)},
		{"headings and remarks", "", "User ID,Package\nSuspended\nal\nBasic\nNote: al has not paid\n", nil, one(`2 skip: ["Suspended"]`, `3 skip: ["al"]`, `4 skip: ["Basic"]`, "5 stands alone")},
		{"a lone word or sum", "", "User ID,Package,Zip\nBoston,,\nal,Basic,02134\n1,,\n", nil, one(`2 skip: ["Boston"]`, `4 skip: ["1"]`)},
		{"a lone id beside defaults", "defaults: {packages: Basic}", "User ID,Package\nal,\n", one(al), nil},
		{"columns about the test", "", "id,packages,Last Tested,Created By,Environment\nal,Basic,1/2/2040,Jo,QA\n", one(al), nil},
		{"a status that may be either", "", "id,status\na,Current\n", nil,
			one(`2 may watch write values: {status: {"Current": active}}, or if it may not give the file values: {status: {"Current": suspended}}`)},
		{"a purchase's last day", "timezone: UTC", "id,PPV\na,Bout=4/14/2040..4/15/2040\n", nil, one("2 to count it write 24:00 after it")},
		{"a purchase's last day, counted", "timezone: UTC", "id,PPV\na,Bout=4/14/2040..4/15/2040 24:00\n", one(`"until":"2040-04-16T00:00:00Z"`), nil},
		{"a lone name that is meant", "as_written: true", "User ID,Package\nJo Doe\n", one(`"id":"Jo Doe"`), nil},
		{"a title that names a status", "", "Suspended test accounts\nid,packages\nal,Basic\n", nil, one("1 may bear on the rows")},
		{"a comment that names a status", "", "id,packages\nal,Basic\n# Suspended\nkim,Basic\n", nil, one(`3 skip: ["# Suspended"]`)},
		{"such a comment, skipped", `skip: "# Suspended"`, "id,packages\nal,Basic\n# Suspended\n", one(al), nil},
		{"such a title above a status", "", "Active and suspended\nid,packages,status\nal,Basic\n", one(al), nil},
		{"blanks before the id", "", "Status,Package,User ID,Zip\nSuspended,Basic,kim,02134\n,,sam,02134\n", nil, one(`3 defaults: {status: active}`, `3 fill_down: ["Status", "Package"]`)},
		{"such blanks, settled", "defaults: {status: active}, fill_down: Package", "Status,Package,User ID\nSuspended,Basic,kim\n,,al\n",
			one(`{"id":"al","username":"al","packages":["Basic"]}`), nil},
		{"a blank id", "", "id,packages,zip\nal,Basic\n,Sports+,02134\n", nil, one("3 id: the cell is blank")},
		{"a header of two rows", "", "User ID,Parental Control,\n,TV,Movie\nal,TV-G,PG\n", one(`"max_tv_rating":"TV-G","max_movie_rating":"PG"`), nil},
		{"many lost zeros", "", "id,zip\n" + rowsOf(20, "a%d,2134\n"), nil, one(`2 on lines 2, 3, 4, 5, 6, 7, 8, 9 and 12 more: zip: "2134" may be "02134"`)},
		{"one slip on many rows", "", "id,packages\n" + rowsOf(2000, "a%d,Baisc\n"), nil, one(`2 unknown package "Baisc" (did you mean "Basic"?)`)},
		{"zips that are none", "", "id,zip\na,K1A 0B1\nb,TBD\nc,N/A\nd,10001.0\n", nil, one("3 is no postal code", "5 was saved as a number")},
		{"rounded ids", "", "id\n" + rowsOf(3, "81551000123456%d0\n"), nil, one("1 only zeros after their 15th digit")},
		{"spoilt cells", "", "id,zip\n1.23E+11,#N/A\n#a,02134\n", nil, one("2 has rounded", "2 a spreadsheet's error", "3 may be a comment or a value")},
		{"values that are none", "", "id,status,max_tv_rating,block_unrated,home_networks,token,attributes\na,gone,Yes,maybe,192.0.2,abcd,b\n", nil,
			one(`2 values: {status: {"gone": suspended}}`, "2 unknown rating", "2 is no mark", "2 is not an IP address", "2 not the static token", "2 is not name=value")},
		{"names of attributes", "", "id,attributes.Plan,ATTRIBUTES.LANGUAGE,Attributes.Region,Attributes.maxRating\na,2.0,b,c,d\n",
			one(`{"Plan":"2.0","language":"b","maxRating":"d","region":"c"}`), nil},
	})
}

func TestLineups(t *testing.T) {
	const pitchInGold = `"Basic":{"channels":["News"]},"Gold":{"channels":["News","Pitch"]}`
	runSheetCases(t, "subscribers: {id: al, packages: [Basic, Gold]}\n", "channel_files", []sheetCase{
		{"a group above the packages", "", ",Packages,\nChannel,Basic,Gold\nNews,x,x\nPitch,,x\nX = included\n", one(pitchInGold), nil},
		{"packages below their group", "", "Channel,Packages,\n,Basic,Gold\nNews,x,x\nPitch,,x\n", one(pitchInGold), nil},
		{"a group that may turn them round", "", ",Excluded from,\nChannel,Basic,Gold\nNews,x,x\n", nil,
			one(`3 unknown package "Basic"`, `3 unknown package "Gold"`, `2 "Excluded from Basic" would be a package`, `2 "Excluded from Gold" would be`)},
		{"a legend that turns them round", "", "X = not included\nChannel,Basic,Gold\nNews,x,x\n", nil, one("1 may bear on the rows")},
		{"channel numbers and sums", "", "Channel,Name,Basic,Gold\n2,News,Y,Y\n3,Pitch,N,Y\n,,1,2\n", one(pitchInGold), nil},
		{"a blank package", "", "Package,Channel\nBasic,News\nGold,News\n,Pitch\n", nil, one(`4 fill_down: ["Package"]`)},
		{"a blank package, filled down", "fill_down: Package", "Package,Channel\nBasic,News\nGold,News\n,Pitch\n", one(pitchInGold), nil},
		{"a blank package among repeated channels", "", "Channel,Package,Rating\nPitch,,TV-G\nNews,Basic\nNews,Gold\n", nil, one("2 may mean as above or None")},
		{"a channel in no package", "", "Ch #,Channel,Packages\n1,News,Basic + Gold\n2,Pitch,Gold\n3,Bout,\n", one(pitchInGold, `"Bout":{}`), nil},
		{"rows of a channel that differ", "", "Package,Channel,Rating\nBasic,News,TV-G\nGold,News,TV-MA\n", nil, one(`3 differs from the row of "News" on line 2`)},
		{"channels in one cell", "", "Package,Channels\nBasic,News\nGold,\"News, Pitch\"\n", nil, one("3 may be several channels")},
		{"packages as headings", "", "Channel,Basic,Gold\nGold\nNews,x,x\nSports channels\nPitch*,,x\n", nil, one("2 may be a heading", "4 may be a heading", "5 a footnote")},
		{"several packages in one name", "", "Channel,Packages\nA,All\nB,Basic/Gold\nC,Basic; Gold\n", nil, one(`2 nothing else names a package "All"`, `3 packages: {"Basic/Gold": {}}`)},
		{"an X where another column has ticks", "", "Channel,Basic,Gold\nNews,X,✓\n", nil, one(`2 "X" may mean no`)},
		{"an X that means no", `values: {packages: {X: "no"}}`, "Channel,Basic,Gold\nNews,✓,✓\nPitch,X,✓\n", one(pitchInGold), nil},
		{"an X beside a declared yes", `values: {packages: {O: "yes"}}`, "Channel,Basic,Gold\nNews,O,O\nPitch,X,O\n", nil, one(`3 "X" may mean no`)},
		{"sums under X", "", "Channel,Basic,Gold\nNews,x,x\nPitch,,x\n,1,2\n", one(pitchInGold), nil},
		{"a title that keeps channels at home", "", "In-home only channels\nChannel,Basic,Gold\nNews,x,x\n", nil, one("1 may bear on the rows")},
		{"crosses alone", "", "Channel,Basic,Gold\nNews,✗,✗\n", nil, one(`2 Basic: "✗" may mean yes`, `2 Gold: "✗"`)},
		{"a column with no mark", "", "Channel,Basic,Gold\nNews,x,\n", nil, one(`1 the column "Gold" marks no channel`)},
		{"a repeated channel or package", "", "Channel,Basic,Gold,basic\nNews,x,x\nnews,,x\n", nil, one("1 is repeated", "3 is already used")},
		{"two spellings of a network", "", "Channel,Network,Basic,Gold\nA,Big Net,x,x\nB,BigNet.\n", nil, one("3 would be another network")},
		{"an accent apart from its letter", "", "Channel,Basic,Gold\nCine\u0301ma,x,x\n", one(`"Cinéma"`), nil},
		{"out of home", "", "Channel,Basic,Gold,Out of Home\nA,x,x,N\n", nil, one(`1 for the second give the file columns: {"Out of Home": out_of_home}`)},
		{"out of home, mapped", "columns: {Out of Home: out_of_home}", "Channel,Out of Home,Basic,Gold\nA,x,x,x\nB,,x,x\nC,No,x,x\n",
			one(`"A":{},"B":{"in_home_only":true},"C":{"in_home_only":true}`), nil},
		{"in and out of home", "columns: {Out of Home: out_of_home}", "Channel,In Home,Out of Home,Basic,Gold\nA,x,x,x,x\n", nil, one(`1 skip: ["In Home"]`)},
		{"a blank package in the last column", "", "Ch #,Channel,Package\n1,News,Basic\n2,Kids,\n3,Pitch,Gold\n", nil, one(`3 fill_down: ["Package"]`)},
		{"a channel under its network", "", "Network,Channel,Package\nN,News,Basic\n,Kids,\nM,Pitch,Gold\n", nil, one(`3 fill_down: ["Network", "Package"]`)},
		{"a channel under its network, filled down", "fill_down: [Network, Package]", "Network,Channel,Package\nN,News,Basic\n,Kids,\nM,Pitch,Gold\n",
			one(`"Basic":{"channels":["News","Kids"]}`), nil},
		{"a lone word", "", "Channel,Basic,Gold\nLocal,,\nNews,x,x\n", nil, one(`2 skip: ["Local"]`)},
		{"a price in the header", "", "Channel,Basic ($9),Basic,Gold\nNews,x,x,x\n", nil, one(`1 columns: {"Basic ($9)": "packages.Basic"}`)},
		{"an unknown mark", "", "Channel,Basic,Gold,Extra\nNews,x,x,ü\n", nil, one(`1 values: {packages: {"ü": "yes"}}`)},
	})
}

func TestSchedules(t *testing.T) {
	const deny, newYork = "defaults: {decision: Deny}, timezone: UTC", "defaults: {decision: Deny}, timezone: America/New_York"
	const game = "Channel,Date,Start,End\n"
	runSheetCases(t, "channels: {A: , B: }\npackages: {gold: }\n", "rule_files", []sheetCase{
		{"no channel", deny + ", skip: [Team]", "Team,Zip\nGulls,02134\n", nil, one("1 no column says which channel")},
		{"no action", "", "Channel,Zip\nA,02134\n", nil, one("1 no column says what a row does")},
		{"all", deny, "Channel,Zip,Date\nAll,02134,Always\nA,All,2040-04-01\n", one(`"when":{"zip":["02134"]}`, `"when":{"resource":["A"],"from"`), nil},
		{"blanks", deny, "Channel,Zip,Date\nA,02134,2040-04-01\n,02135,2040-04-01\nA,,2040-04-01\nA,02136,\n", nil,
			one("3 Channel: the cell is blank", "4 Zip: the cell is blank", "5 Date: the cell is blank")},
		{"blanks filled down", deny + ", fill_down: [Channel, date]", "Channel,Zip,Date\nA,02134,2040-04-01\n,02135,\nB,10001,\n",
			one(`"resource":["A"],"zip":["02134","02135"],"from":"2040-04-01T00:00:00Z"`, `"resource":["B"],"zip":["10001"],"from":"2040-04-01T00:00:00Z"`), nil},
		{"a blank time", deny, game + "A,2040-04-01,7 PM,10 PM\nA,2040-04-02,,\nA,2040-04-03,7 PM,\n", nil, one("3 Start: the cell is blank", "4 the row has no end")},
		{"none for a condition", deny, "Channel,Zip,Except Zip\nA,None\nA,02134,None\n", nil, one(`2 "None" may mean`)},
		{"headings", deny, "Game,Channel,Date\nApril\nX v Y,A,2040-04-01\n", nil, one("2 may be a heading")},
		{"a group above the zips", deny, ",Except\nChannel,Zip\nA,02134\n", one(`"not":[{"zip":["02134"]}]`), nil},
		{"dates and times under groups", deny, "Channel,Start,,End,\n,Date,Time,Date,Time\nA,2040-04-01,22:00,2040-04-02,01:00\n",
			one(`"from":"2040-04-01T22:00:00Z","until":"2040-04-02T01:00:00Z"`), nil},
		{"a result that is an action", "", "Channel,Result\nA,Blackout\n", one(`"decision":"Deny"`), nil},
		{"actions", "", "Channel,Action\nA,Allow\nB,Permit\n", one(`["A"]},"then":{"grant":true}`, `["B"]},"then":{"decision":"Permit"}`), nil},
		{"a preview under a default", deny, "Channel,Free Preview\nA,Y\nB,N\n", one(`["A"]},"then":{"grant":true}`, `["B"]},"then":{"decision":"Deny"}`), nil},
		{"a mark against an action", "", "Channel,Blackout,Decision\nA,N,Deny\nA,,Dney\n", nil, one("2 contradicts", "3 unknown action")},
		{"a game's status and rating", deny, "Channel,Status,Rating\nA,Cancelled,TV-G\n", nil, one("1 may be a game's status", "1 may describe the game")},
		{"a game that is off", deny, "Channel,Date,Result\nA,2040-04-01,Postponed\nA,2040-04-02,2 - 1\n", nil, one("2 the game may be off")},
		{"a game that is off by its name", deny, "Game,Channel,Date\nOpener (postponed),A,2040-04-01\n", nil, one("2 the game may be off")},
		{"some days of a period", deny, "Channel,Day,Start Date,End Date\nA,Saturday,2040-04-14,2040-06-30\n", nil, one("1 some of its days")},
		{"a title that names a market", deny, "Boston market only\nChannel,Date\nA,2040-04-14\n", nil, one("1 may bear on the rows")},
		{"an effective date", deny, "Channel,Effective Date\nA,2040-04-14\n", nil, one("2 the row has no end")},
		{"a game with no action", deny, "Channel,Action\nB,None\nA,\n", one(`"rules":[{"name":"rule-1","when":{"resource":["A"]},"then":{"decision":"Deny"}}]`), nil},
		{"days with no date", deny, "Channel,Day\nA,Sunday\n", nil, one("1 says when a row holds")},
		{"times with no date", deny, "Channel,Start,End\nA,1 PM,4 PM\n", nil, one("2 a time of day needs a date")},
		{"a blank zone", deny, "Channel,Date,TZ\nA,2040-04-01,PT\nA,2040-04-02,\n", nil, one("3 TZ: the cell is blank")},
		{"times the wrong way round", deny, game + "A,2040-04-01,10 PM,7 PM\n", nil, one("2 over 12 hours later")},
		{"a date with its midnight", deny, "Channel,Date\nA,2040-04-01 00:00:00\n", one(`"until":"2040-04-02T00:00:00Z"`), nil},
		{"a last day with its midnight", deny, "Channel,Date,End Date\nA,2040-04-01,2040-04-03 00:00:00\n", nil, one("2 that day may count or not")},
		{"a date whose year may come first", deny, "Channel,Date\nA,26-04-01\n", nil, one("2 may have the year")},
		{"mistakes of meaning", "", "Name,Channel,Zip,Decision\nr,C,All,Deny\nr,A,02199-02100,Deny\n", nil, one(`2 unknown resource "C"`, "3 an earlier rule has this name", "3 runs backwards")},
		{"a hidden rule", "", "Channel,Zip,Action\nA,021xx,Deny\nA,02134,Permit\n", nil, one("3 never takes effect")},
		{"rows are joined only where their order cannot matter", "", "Channel,Zip,Action\nA,02134,Deny\nB,02134,Deny\nA,02135,Deny\nA,022xx,Permit\nA,10001,Deny\n",
			one(`["A"],"zip":["02134","02135"]}`, `["A"],"zip":["10001"]}`), nil},
		{"zips that could never match", deny, "Channel,Zip\nA,02100-99\nA,021xx except 02134\nA,02134-0000\nA,2100-2199\nA,Boston\n", nil,
			one("2 is no postal code", "3 is no postal code", "4 does not match", `5 may be "02100-02199"`, "6 is no postal code")},
		{"past midnight", newYork, game + "A,4/13/2040,10:30p,1 AM\n", one(`"from":"2040-04-14T02:30:00Z","until":"2040-04-14T05:00:00Z"`), nil},
		{"a missing PM", deny, game + "A,2040-04-01,7:00,10:00 PM\nA,2040-04-02,19:00,22:00\nA,2040-04-03,10 PM,12:30\n", nil, one("2 morning or the evening", "4 over 12 hours later")},
		{"a 24-hour clock", deny, game + "A,2040-04-01,7:00,10:00\nA,2040-04-02,19:00,22:00\n", one(`"from":"2040-04-01T07:00:00Z"`), nil},
		{"a last day", deny, "Channel,Start,End\nA,2040-06-01,2040-06-03\n", nil, one("2 that day may count or not")},
		{"a last day that counts", deny + ", columns: {End: end_date}", "Channel,Start,End\nA,2040-06-01,2040-06-03\n", one(`"until":"2040-06-04T00:00:00Z"`), nil},
		{"a start alone", deny, "Channel,Start Date\nA,2040-06-01\n", nil, one("2 the row has no end")},
		{"a lasting rule", deny, "Channel,From\nA,2040-06-01\n", one(`"from":"2040-06-01T00:00:00Z"}`), nil},
		{"times that cannot be told", newYork, "Channel,From\nA,4/1/2040\nA,51227.5\nA,2040-03-11 02:30\nA,\"Mon, Apr 1, 2040\"\n", nil,
			one("2 date_order: mdy", "3 is not a whole date", "4 skip or repeat", "5 is a Sunday")},
		{"dates in two orders, and with no year", deny, "Channel,Date\nA,04/15/2040\nA,14/04/2040\nA,Apr 14\n", nil, one("3 does not fit the order mdy", "4 with its year")},
		{"other clocks", deny, game + "A,14.04.2040,13.00,17h30\nB,14.04.2040,Noon,Midnight\n",
			one(`"from":"2040-04-14T13:00:00Z","until":"2040-04-14T17:30:00Z"`, `"from":"2040-04-14T12:00:00Z","until":"2040-04-15T00:00:00Z"`), nil},
		{"a start at midnight", deny, game + "A,2040-04-14,Midnight,3 AM\n", nil, one("2 the start of that day or its end")},
		{"durations in words", deny, "Channel,Start,Duration\nA,2040-04-14 13:00,4 hours\nB,2040-04-14 13:00,1 Hr 30 min\n", one(`T17:00:00Z"`, `T14:30:00Z"`), nil},
		{"a unit in the header", deny, "Channel,Start,Duration (hrs)\nA,2040-04-14 13:00,3.5\nB,2040-04-14 13:00,2:15\n", one(`T16:30:00Z"`, `T15:15:00Z"`), nil},
		{"a zone in a comment", newYork, "# Times are Central\n# Exported 12:00 UTC\nChannel,Date\nA,2040-04-01\n# All times Pacific\n", nil, one("1 another time zone", "5 another time zone")},
		{"a market's code", deny, "Channel,DMA\nA,506\n", nil, one(`2 if it names a market give its zips as in values: {zip: {"506":`)},
		{"a column of places", deny, "Channel,Location\nA,Boston\n", nil, one(`1 columns: {"Location": zip} and each place's zips, as in values: {zip: {"Boston":`)},
		{"a row that continues", deny, "Game,Channel,Zip,Start,End,Message\nG,A,02135,2040-04-01 13:00,2040-04-01 17:00\n,,02134\n", nil,
			one(`3 fill_down: ["Game", "Channel", "Start", "End"]`, `3 fill_down: ["Game", "Channel", "Start", "End"]`)},
		{"a row that continues a marked one", "", "Channel,Zip,Blackout\nA,02135,Y\n,02134,\n", nil, one(`3 fill_down: ["Channel", "Blackout"]`)},
		{"a No that another row overrides", "", "Channel,Zip,Blackout\nA,10001,No\nA,All,Yes\nB,All,No\nB,02134,Yes\nB,TBD,No\n", nil, one("2 no exception to the row on line 3")},
		{"all of a row's mistakes", "timezone: UTC", "Channel,Zip,Date\nC,2134,TBD\n", nil,
			one("1 no column says what a row does", `2 unknown resource "C"`, `2 may be "02134"`, "2 is not a whole date")},
		{"EST in summer with no zone", "defaults: {decision: Deny}", "Channel,From (EST)\nA,2040-01-01 19:00\nA,2040-07-01 19:00\n", nil, one("3 timezone: America/New_York")},
		{"PST in summer in another zone", newYork, "Channel,From\nA,2040-07-01 19:00 PST\n", nil, one("2 PST is not in force")},
		{"one zone for both ends", newYork, "Channel,Start (PT),End\nA,2040-04-01 19:00,2040-04-01 22:00\n", one(`"until":"2040-04-02T05:00:00Z"`), nil},
		{"zones in titles", newYork, "Pacific Division\nTimes are EST\nAll times Pacific\nChannel,Date\nA,2040-04-01\nAll times local\n", nil, one("3 another time zone", "6 another time zone")},
	})
}

func TestALongListOfZipsIsOneRule(t *testing.T) {
	folder(t, "t.csv", "Channel,Zip\n"+rowsOf(12_000, "A,%05d\n"))
	if s := read(t, header+"channels: {A: }\nrule_files: {file: t.csv, defaults: {decision: Deny}}"); len(s.Rules) != 1 || len(s.Rules[0].When.Zip) != 12_000 {
		t.Errorf("got %d rules", len(s.Rules))
	}
}

func TestTheRulesOfAMarketShareItsZips(t *testing.T) {
	rules := load(t, writeSeason(t, 31)).Rules
	if len(rules[30].When.Zip) != 600 || &rules[0].When.Zip[0] != &rules[30].When.Zip[0] {
		t.Error("the market's second game has a list of its own")
	}
}

func TestSheetsCannotBeNamedOverTheAPI(t *testing.T) {
	for _, key := range []string{"include", "channel_files", "subscriber_files", "rule_files"} {
		_, err := scenarios.Loader{OnRead: func(path string) { t.Errorf("opened %s", path) }}.Upload([]byte(header + key + ": [testdata/sheets/catalog.yaml]"))
		if got := mistakesOf(t, err); len(got) != 1 || !strings.HasPrefix(got[0].Message, "over the API a scenario can name no file") {
			t.Errorf("%s: got %v", key, got)
		}
	}
}

// FuzzSheets reads one text as each kind of sheet.
func FuzzSheets(f *testing.F) {
	for _, name := range []string{"lineup.csv", "accounts.csv", "blackouts.csv", "inputs/two-row-header.xlsx"} {
		f.Add([]byte(fileText(f, "testdata/sheets/"+name)))
	}
	f.Add([]byte("Game;Channel;Except Zip;Date;Start (ET);End;Duration;Action;attributes.a\nX;Pitchside;1 2;4/13/40;10 PM;1:00;;Grant;b\n"))
	f.Add([]byte("id,packages,purchases,Premier\n\"a\" ,Premier + Sports Pack,Pitchside=2040-05-01..,x\"\nTotal,1\n"))
	f.Add([]byte("Rating\n00"))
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
