package scenarios

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

var scheduleKind = &sheet.Kind{
	Noun: "rule", Example: "name,resource,zip,from,until,decision", Family: "attributes",
	Harmless: "Day, Day of Week, Week, Season, Sport, League, Home, Away, Home Team, Away Team, Visitor, Opponent, Venue, Arena, Stadium, Score, Game #, Game No, " +
		"Rule ID, ID, Game ID, Event ID, Game, Event, Matchup, Match, Title",
	Ambiguous: map[string]string{
		"Status": "the column %[1]s may be a game's status or an account's: for the first delete the games that are off and write skip: [%[1]s], or for the second give the file columns: {%[1]s: status}",
		"Rating": "the column %[1]s may describe the game, or limit the rule to that rating: for the first write skip: [%[1]s], or for the second give the file columns: {%[1]s: rating}",
	},
	Unknown: `if it says where a row holds write columns: {%[1]s: zip} and each place's zips, as in values: {zip: {%[2]s: "021*; 022*"}}`,
	Fields: append(withExceptions([]sheet.Field{
		{Key: "resource", Form: sheet.List, Headers: "Resources, Resource ID, Channel, Channels, Channel Name, Channel ID, Station", Fallbacks: "Network, Networks, RSN"},
		{Key: "zip", Form: sheet.CodeList, Fallbacks: "Market, Markets, DMA, Region, Territory, Area", Headers: "Zips, Zip Code, Zip Codes, Zip Range, Zip Ranges, " +
			"Postal Code, Postal Codes, Postcode, Postcodes, Blackout Zip, Blackout Zips, Blackout Zip Codes",
			Words: regexp.MustCompile(`(?i)\b(?:market|area|\d{3}(?:\d\d|xx))\b`)},
		{Key: "subscriber", Form: sheet.CodeList, Headers: "Subscribers, Subscriber ID, User, Users, User ID, Account, Accounts"},
		{Key: "package", Form: sheet.List, Headers: "Packages, Tier, Tiers, Plan, Plans"},
		{Key: "rating", Form: sheet.List, Headers: "Ratings"},
		{Key: "ip", Form: sheet.List, Headers: "IPs, IP Address, IP Range, IP Ranges, CIDR"},
		{Key: "requestor", Form: sheet.List, Headers: "Requestors, Requestor ID"},
		{Key: "device", Form: sheet.List, Headers: "Device ID"},
		{Key: "status", Form: sheet.List, Headers: "Account Status"},
	}), []sheet.Field{
		{Key: "name", Describes: true, Headers: "Rule, Rule Name", Fallbacks: "Rule ID, ID, Game ID, Event ID, Game, Event, Matchup, Match, Title, Program"},
		{Key: "zip_from", Form: sheet.Code, Headers: "From Zip, Zip Start, Start Zip, First Zip, Zip Low"},
		{Key: "zip_to", Form: sheet.Code, Headers: "To Zip, Zip End, End Zip, Last Zip, Zip High"},
		{Key: "from", Form: sheet.Time, Fallbacks: "Time, Date/Time, Air Time, Game Time, Kickoff",
			Headers: "Start, Starts, Start Time, Start At, Starts At, Start Date/Time, Begin, Begins, Blackout Start, Valid From"},
		{Key: "until", Form: sheet.Time, Headers: "End, Ends, End Time, End At, Ends At, End Date/Time, To, Stop, Expires, Expiration Date, Blackout End, Valid Until"},
		{Key: "date", Form: sheet.Time, Headers: "Start Date, From Date, First Day, Effective Date, Game Date, Air Date, Event Date"},
		{Key: "end_date", Form: sheet.Time, Headers: "To Date, Last Day, Through, Thru"},
		{Key: "duration", Headers: "Length, Duration (h), Duration (hrs), Duration (hours), Duration (min), Duration (mins), Duration (minutes)"},
		{Key: "timezone", Describes: true, Headers: "TZ"},
		{Key: "decision", Headers: "Action, Effect", Fallbacks: "Result, Type", Fits: func(cell string) bool { _, is := actions[sheet.Loosen(cell)]; return is }},
		{Key: "blackout", Form: sheet.Flag, Headers: "Blacked Out"},
		{Key: "grant", Form: sheet.Flag, Headers: "Free Preview"},
		{Key: "message", Headers: "Viewer Message, Status Message, Error Message"},
		{Key: "ttl"},
		{Key: "obligations", Form: sheet.List, Headers: "Obligation"},
	}...),
}

// withExceptions adds a field such as not.zip, headed "Except Zip", for each condition.
func withExceptions(conditions []sheet.Field) []sheet.Field {
	for _, f := range conditions {
		var headers []string
		for header := range strings.SplitSeq(string(f.Key)+", "+f.Headers, ", ") {
			headers = append(headers, "Not "+header, "Except "+header, "Excluded "+header, "Exempt "+header)
		}
		conditions = append(conditions, sheet.Field{Key: "not." + f.Key, Form: f.Form, Headers: strings.Join(headers, ", ")})
	}
	return conditions
}

// actions are the loosened words for what a row does. Only Permit overrides every check.
var actions = map[string]Then{
	"deny": {Decision: Deny}, "denied": {Decision: Deny}, "blackout": {Decision: Deny}, "blackedout": {Decision: Deny}, "block": {Decision: Deny}, "blocked": {Decision: Deny},
	"permit": {Decision: Permit}, "notapplicable": {Decision: NotApplicable}, "indeterminate": {Decision: Indeterminate},
	"grant": {Grant: true}, "allow": {Grant: true}, "allowed": {Grant: true}, "permitted": {Grant: true}, "preview": {Grant: true}, "freepreview": {Grant: true},
}

// schedules reads the rows of all rule_files.
type schedules struct {
	*sheetReader
	// table is the one being read.
	table
	// idle are the rows that do nothing, since a whole season's sheet also lists the games that are not blacked out.
	rules, idle []placedRule
	// names has the folded names that rows took from a column such as Game.
	names map[string]bool
	// markets has the table's lists of zips by their cells' text, so that the rules of a market share one.
	markets map[string][]Pattern
	// joinable has, by the rest of their rows, the table's rules of single zips since the last that did something else.
	joinable map[string]int
}

func (s *sheetReader) readSchedules() (rules, idle []placedRule) {
	all := schedules{sheetReader: s, names: map[string]bool{}}
	s.eachTable("rule_files", s.doc.RuleFiles, scheduleKind, s.defines, all.read)
	return all.rules, all.idle
}

var (
	saysWhen  = regexp.MustCompile(`(?i)^(?:day(?: of week)?|week|season)$`)
	calledOff = regexp.MustCompile(`(?i)\b(?:postponed|cancell?ed|ppd|rained out|rescheduled|lifted|no blackout)\b`)
)

func (s *schedules) read(t table) {
	s.table, s.markets, s.joinable = t, map[string][]Pattern{}, map[string]int{}
	if t.Find("resource") == nil {
		t.Fail(nil, "no column says which channel a row is for: add one, name the channel under defaults or, for every channel, give the file defaults: {resource: All}")
	}
	if t.Find("zip_to") != nil && t.Find("zip_from") == nil {
		t.Fail(t.Find("zip_to"), "this column ends a range of zips: add one named zip_from")
	}
	hasEffects := cmp.Or(t.Find("decision"), t.Find("blackout"), t.Find("grant"), t.Find("ttl"), t.Find("obligations")) != nil
	if !hasEffects {
		t.Fail(nil, "no column says what a row does: add one named Action, for free previews write defaults: {decision: Grant}, "+
			"or for blackouts give the file defaults: {decision: Deny}")
	}
	for _, c := range t.Harmless {
		if saysWhen.MatchString(c.Header) && cmp.Or(t.Find("date"), t.Find("from")) == nil {
			t.Fail(c, "only the column %s says when a row holds, and it is not read: add a column of dates, or if the rows always hold give the file skip: [%[1]s]", sheet.Quote(c.Header))
		}
		if strings.HasPrefix(fold(c.Header), "day") && t.Find("end_date").IsUsed() {
			t.Fail(c, "the column %s may limit a period to some of its days, and is not read: give each day a row, or if all days count give the file skip: [%[1]s]", sheet.Quote(c.Header))
		}
	}
	for r := range t.Rows() {
		r.Faulty = r.Faulty || !hasEffects
		if s.readRow(r); len(s.rules) > maxRules {
			return
		}
	}
}

func (s *schedules) readRow(r *sheet.Row) {
	if r.IsAlone() && r.IsFilled(s.Find("name")) && !s.AsWritten {
		r.FailAsHeading()
		return
	}
	rule := placedRule{Rule{Name: textIn(r, s.Find("name")), Then: s.readThen(r), AsWritten: s.AsWritten}, s.placeOf(r)}
	// A row that has neither a mark nor a channel may continue the one above.
	isMarked := r.IsFilled(s.Find("decision")) || r.IsFilled(s.Find("blackout")) || r.IsFilled(s.Find("grant"))
	mayContinue := !isMarked && s.Find("resource").IsUsed() && r.Text(s.Find("resource")) == ""
	mayBeIdle := s.Find("decision") == nil || r.IsFilled(s.Find("decision")) || s.Find("blackout") != nil || s.Find("grant") != nil
	isIdle := !r.Faulty && mayBeIdle && !mayContinue && rule.Then.equals(&Then{})
	r.Quiet = isIdle
	for _, c := range append(slices.Clip(s.Harmless), s.Find("name")) {
		if r.IsFilled(c) && (c.Key == "" || c.Fallback) && calledOff.MatchString(r.Raw(c)) {
			r.Fail(c, "the game may be off, but its rule would hold: delete the row, or if the rule is meant to hold give the file skip: [%s]", sheet.Quote(c.Header))
		}
	}
	s.readWhen(r, &rule.When)
	s.readPeriod(r, &rule.When)
	switch {
	case isIdle && r.Faulty:
	case isIdle:
		s.idle = append(s.idle, rule)
	case r.Faulty:
		s.checkNames(&rule.When, rule.doubts(), rule.at)
	case !s.joinEarlier(r, &rule):
		s.numberRepeatedName(&rule.Rule)
		s.rules = append(s.rules, rule)
	}
}

func (s *schedules) readThen(r *sheet.Row) Then {
	decision, blackout, grant := s.Find("decision"), s.Find("blackout"), s.Find("grant")
	word := textIn(r, decision)
	then, known := actions[sheet.Loosen(word)]
	if !known && word != "" {
		r.Fail(decision, "unknown action %s: write Deny, Grant or Permit; for a free preview write values: {decision: {%[1]s: Grant}}, "+
			"for no rule values: {decision: {%[1]s: None}}, or for a blackout give the file values: {decision: {%[1]s: Deny}}", sheet.Quote(word))
	}
	// Marks say which rows act, whatever the file's default decision.
	isOwn, denies, grants := r.IsFilled(decision) && word != "", r.Flag(blackout), r.Flag(grant)
	switch {
	case isOwn && r.IsFilled(blackout) && denies != (then.Decision == Deny):
		r.Fail(blackout, "%s contradicts the action %s: change one, or empty it", quote(r.Text(blackout)), quote(word))
	case denies:
		then.Decision = Deny
	case !isOwn && (grants || blackout != nil && then.Decision == Deny):
		then.Decision = ""
	}
	then.Grant, then.Message = then.Grant || grants, textIn(r, s.Find("message"))
	if then.Grant && then.Message != "" && !r.IsFilled(s.Find("message")) {
		then.Message = "" // the default is for the rows that decide
	}
	if ttl := r.Text(s.Find("ttl")); ttl != "" {
		then.TTL = parseAll[TTL](r, s.Find("ttl"), ttl)[0]
	}
	for _, c := range s.Columns {
		if c.Key == "obligations" {
			for _, id := range parseAll[ObligationID](r, c, r.List(c)...) {
				then.Obligations = append(then.Obligations, Obligation{ID: id})
			}
		}
	}
	return then
}

func (s *schedules) readWhen(r *sheet.Row, when *When) {
	said := map[sheet.Key]string{}
	for _, c := range s.Columns {
		key := cmp.Or(map[sheet.Key]sheet.Key{"zip_from": "zip", "zip_to": "zip"}[c.Key], c.Key)
		if text := r.Text(c); text != "" {
			said[key] += c.Header + "\x00" + text + "\x00"
		}
	}
	when.Zip = s.markets[said["zip"]]
	isShared := when.Zip != nil
	for _, c := range s.Columns {
		switch family, name, _ := strings.Cut(string(c.Key), "."); {
		case family == "not":
			if items := r.List(c); items != nil {
				when.Not = append(when.Not, When{})
				s.addCondition(r, c, &when.Not[len(when.Not)-1], name, items)
			}
		case family == "attributes":
			s.addCondition(r, c, when, family, s.condition(r, c))
		case isShared && strings.HasPrefix(family, "zip"):
		case family == "zip_from":
			when.Zip = append(when.Zip, s.zipRangeIn(r, c, s.Find("zip_to"))...)
		case c.IsList() && family != "obligations":
			s.addCondition(r, c, when, family, s.condition(r, c))
		}
	}
	if !r.Faulty {
		s.markets[said["zip"]] = slices.Clip(when.Zip)
	}
	for key, c := range map[sheet.Key]*sheet.Column{"resource": s.Find("resource"), "zip": cmp.Or(s.Find("zip"), s.Find("zip_from"))} {
		if c != nil && said[key] == "" {
			s.failBlank(r, c, key, "All")
		}
	}
}

var everything = regexp.MustCompile(`(?i)^(?:all|any)(?: (?:channels?|zips?|zip codes?|markets?|packages?|subscribers?))?$`)

// condition returns the items of a cell, or none if it sets no condition.
func (s *schedules) condition(r *sheet.Row, c *sheet.Column) []string {
	items, text := r.List(c), r.Text(c)
	_, isAccount := s.Subscribers.ByID(subscribers.ID(text))
	switch {
	case items == nil && text != "":
		r.Fail(c, "%s may mean that the row is for none, or for all: delete the row, or write All", quote(text))
	case everything.MatchString(text) && !s.defines(c.Key, text) && (c.Key != "subscriber" || !isAccount):
		return nil
	}
	return items
}

func (s *schedules) addCondition(r *sheet.Row, c *sheet.Column, when *When, key string, items []string) {
	if len(items) == 0 {
		return
	}
	var patterns []Pattern
	for _, item := range items {
		// Under Channel, the name that a network shares with one of its channels means that channel.
		if key == "resource" && strings.Contains(fold(c.Header), "channel") && s.Catalog.Named(catalog.ChannelAlias(item)) != nil {
			item = catalog.ChannelAlias(item)
		}
		patterns = append(patterns, Pattern(item))
	}
	switch key {
	case "zip":
		when.Zip = append(when.Zip, s.zipsIn(r, c, items)...)
	case "rating":
		when.Rating = append(when.Rating, parseAll[RatingPattern](r, c, items...)...)
	case "status":
		when.Status = append(when.Status, parseAll[subscribers.Status](r, c, items...)...)
	case "ip":
		when.IP = append(when.IP, networksIn(r, c, items)...)
	case "attributes":
		if when.Attributes == nil {
			when.Attributes = map[string][]Pattern{}
		}
		when.Attributes[strings.TrimPrefix(string(c.Key), "attributes.")] = patterns
	default:
		list := map[string]*[]Pattern{"resource": &when.Resource, "subscriber": &when.Subscriber, "package": &when.Package, "requestor": &when.Requestor, "device": &when.Device}[key]
		*list = append(*list, patterns...)
	}
}

// joinEarlier makes one rule of the rows that differ only in their one zip.
func (s *schedules) joinEarlier(r *sheet.Row, rule *placedRule) bool {
	if len(s.rules) > 0 && !s.rules[len(s.rules)-1].Then.equals(&rule.Then) {
		clear(s.joinable)
	}
	if len(rule.When.Zip) != 1 || !postalCode.MatchString(string(rule.When.Zip[0])) {
		return false
	}
	rest := ""
	for _, c := range s.Columns {
		if c.Key != "zip" {
			rest += r.Text(c) + "\x00"
		}
	}
	i, found := s.joinable[rest]
	if found {
		s.rules[i].When.Zip = append(s.rules[i].When.Zip, rule.When.Zip[0])
	} else {
		s.joinable[rest] = len(s.rules)
	}
	return found
}

// numberRepeatedName tells apart the rows of teams that meet more than once.
func (s *schedules) numberRepeatedName(rule *Rule) {
	if rule.Name == "" || !s.Find("name").Fallback {
		return
	}
	if s.names[fold(rule.Name)] {
		rule.Name = fmt.Sprintf("%s (%d)", rule.Name, len(s.names)+1)
	}
	s.names[fold(rule.Name)] = true
}
