package scenarios

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

func scheduleKind() *sheet.Kind {
	conditions := []sheet.Field{
		{Key: "resource", Form: sheet.List, Headers: headers("Resources, Resource ID, Channel, Channels, Channel Name, Channel ID, Station"),
			Fallbacks: headers("Network, Networks, RSN"), Words: headers("resource, channel, network")},
		{Key: "zip", Form: sheet.CodeList, Words: headers("zip, zipcode, postal, postcode"), Headers: headers("Zips, Zip Code, Zip Codes, Zip Range, Zip Ranges, " +
			"Postal Code, Postal Codes, Postcode, Postcodes, Blackout Zip, Blackout Zips, Blackout Zip Codes"),
			// To pass over the only column that says where would black out everywhere.
			Fallbacks: headers("Market, Markets, DMA, Region, Territory, Area")},
		{Key: "subscriber", Form: sheet.CodeList, Headers: headers("Subscribers, Subscriber ID, User, Users, User ID, Account, Accounts"), Words: headers("subscriber")},
		{Key: "package", Form: sheet.List, Headers: headers("Packages, Tier, Tiers, Plan, Plans"), Words: headers("package, tier")},
		{Key: "rating", Form: sheet.List, Headers: headers("Ratings")},
		{Key: "ip", Form: sheet.List, Headers: headers("IPs, IP Address, IP Range, IP Ranges, CIDR"), Words: headers("ip")},
		{Key: "requestor", Form: sheet.List, Headers: headers("Requestors, Requestor ID")},
		{Key: "status", Form: sheet.List, Headers: headers("Account Status"), Ambiguity: "may be a game's status or an account's: " +
			"name it Account Status, or list it under skip and delete the games that are off"},
	}
	// Any other key of when is a list under its own name.
	for key := range slices.Values([]string{"subscriber", "package", "resource", "rating", "zip", "status", "attributes", "ip", "requestor", "device", "from", "until", "not", "endpoint"}) {
		listed := slices.ContainsFunc(conditions, func(f sheet.Field) bool { return string(f.Key) == key })
		if !listed && !slices.Contains([]string{"from", "until", "not", "attributes", "endpoint"}, key) {
			conditions = append(conditions, sheet.Field{Key: sheet.Key(key), Form: sheet.List})
		}
	}
	return &sheet.Kind{
		Noun: "rule", Example: "name,resource,zip,from,until,decision",
		Fields: slices.Concat(conditions, []sheet.Field{
			{Key: "name", Headers: headers("Rule, Rule Name"), Fallbacks: headers("Rule ID, ID, Game ID, Event ID, Game, Event, Matchup, Match, Title, Program")},
			{Key: "zip_from", Form: sheet.Code, Headers: headers("From Zip, Zip Start, Start Zip, First Zip, Zip Low")},
			{Key: "zip_to", Form: sheet.Code, Headers: headers("To Zip, Zip End, End Zip, Last Zip, Zip High")},
			{Key: "blackout", Headers: headers("Blacked Out")},
			{Key: "from", Form: sheet.Time, Words: headers("start, begin, from"),
				Headers:   headers("Start, Starts, Start Time, Start At, Starts At, Start Date/Time, Begin, Begins, Blackout Start, Valid From"),
				Fallbacks: headers("Time, Date/Time, Air Time, Game Time, Kickoff")},
			{Key: "until", Form: sheet.Time, Words: headers("end, until, through, thru, stop, expire, expiry"),
				Headers: headers("End, Ends, End Time, End At, Ends At, End Date/Time, To, Stop, Expires, Blackout End, Valid Until")},
			{Key: "date", Form: sheet.Time, Headers: headers("Start Date, From Date, First Day, Game Date, Air Date, Event Date"), Words: headers("date, time")},
			{Key: "end_date", Form: sheet.Time, Headers: headers("To Date, Last Day, Through, Thru")},
			{Key: "duration", Headers: headers("Length"), Words: headers("duration, hour, minute")},
			{Key: "timezone", Headers: headers("TZ")},
			{Key: "decision", Headers: headers("Action, Effect"), Fallbacks: headers("Result, Type"), Words: headers("decision, blackout")},
			{Key: "grant", Headers: headers("Free Preview")},
			{Key: "message", Headers: headers("Viewer Message, Status Message, Error Message"), Words: headers("message")},
			{Key: "ttl"},
			{Key: "obligations", Form: sheet.List, Headers: headers("Obligation")},
		}, exceptionsOf(conditions)),
		Unrelated: headers("#, Notes, Note, Comments, Comment, Description, Day, Week, Team, Home, Away, Home Team, Away Team, Opponent, Venue, League"),
		Family: func(header string) (sheet.Key, bool) {
			name, found := sheet.CutFamily(header, "attributes")
			return sheet.Key("attributes." + name), found
		},
	}
}

// exceptionsOf returns a field such as not.zip, headed "Except Zip", for each condition.
func exceptionsOf(conditions []sheet.Field) (all []sheet.Field) {
	for _, f := range conditions {
		not := sheet.Field{Key: "not." + f.Key, Form: f.Form}
		for _, header := range append([]string{string(f.Key)}, f.Headers...) {
			if !strings.HasPrefix(header, "Blackout") {
				not.Headers = append(not.Headers, "Not "+header, "Except "+header, "Excluded "+header, "Exempt "+header)
			}
		}
		all = append(all, not)
	}
	return all
}
