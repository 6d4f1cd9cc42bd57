package scenarios

import (
	"encoding/base64"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

var accountsKind = &sheet.Kind{
	Noun: "subscriber", Example: "id,name,packages", Required: "id", Marked: "packages", Family: "attributes",
	Unknown:  "for a login attribute write columns: {%[1]s: attributes.NAME}",
	Harmless: "Email, Email Address, Phone, First Name, Last Name, Address, Street, City, PIN, Parental PIN",
	Fields: []sheet.Field{
		{Key: "id", Form: sheet.Code, Fallbacks: "User ID, Subscriber ID, Sub ID, UID, NameID, Account ID, Acct ID, Customer ID, Account Number, " +
			"Account No, Account #, Acct Number, Acct No, Acct #, Subscriber Number, Customer Number, Username, Login, Login ID, Login Name, " +
			"Account, Test Account, Subscriber, User, Test User, Email, Email Address"},
		{Key: "username", Headers: "Login, Login ID, Login Name"},
		{Key: "password", Headers: "Pwd, Passwd, PW"},
		{Key: "name", Describes: true, Fallbacks: "Full Name, Display Name, Customer Name, Subscriber Name, Account Name, Account Holder"},
		{Key: "status", Headers: "Account Status, Acct Status, Account State, Subscriber Status, Subscription Status",
			Words: regexp.MustCompile(`(?i)\b(?:suspended|cancell?ed|inactive|delinquent|disconnected)\b`)},
		{Key: "packages", Form: sheet.List, Headers: "Package, Package Name, Pkg, TV Package, Base Package, Video Package, Tier, Tiers, Service Tier, " +
			"Plan, Plans, Bundle, Bundles, Subscribed Packages, Subscription, Subscriptions, Entitlement, Entitlements, Add-on, Add-ons"},
		{Key: "channels", Form: sheet.List, Headers: "A la carte, À la carte, A la carte Channels, Extra Channels, Premium Channels, Entitled Channels"},
		{Key: "purchases", Form: sheet.List, Headers: "Purchase, PPV, Pay-per-view, Rentals"},
		{Key: "max_tv_rating", Headers: "Parental Control, Parental Controls, Parental Rating, Parental Limit, Parental Level, Parental, Rating, Max Rating, " +
			"Rating Limit, TV Rating, TV Limit, Max TV, TV Rating Limit, V-Chip, V-Chip Rating, Max V-Chip, Rating Lock, Max Rating (TV), Parental Control (TV)"},
		{Key: "max_movie_rating", Headers: "Movie Rating, Movie Limit, Max Movie, Movie Rating Limit, MPAA, MPAA Rating, Max MPAA, " +
			"Max Rating (Movie), Max Rating (MPAA), Parental Control (Movie), Parental Control (Movies)"},
		{Key: "block_unrated", Form: sheet.Flag, Headers: "Unrated Blocked, Block NR"},
		{Key: "zip", Form: sheet.Code, Fallbacks: "Billing Zip, Billing Zip Code",
			Headers: "Zip Code, Postal Code, Postcode, Zip/Postal Code, Zip/Postal, Zip5, Zip+4, Service Zip, Service Zip Code, Home Zip"},
		{Key: "household", Form: sheet.Code, Headers: "Household ID, HH ID"},
		{Key: "home_networks", Form: sheet.List, Headers: "Home Network, Home IP, Home IPs, Home IP Address, Home IP Range, Home Subnet"},
		{Key: "tokens"}, {Key: "token"}, {Key: "attributes"},
	},
}

// blankWords say what a blank means, unless it means as above.
var blankWords = map[sheet.Key]string{"packages": "None", "status": "active", "zip": "None", "max_tv_rating": "None", "max_movie_rating": "None"}

// readAccounts passes each row of the subscriber_files to add, until that wants no more.
func (s *sheetReader) readAccounts(add func(subscribers.Subscriber, yamldoc.Place) (more bool)) {
	complete := s.eachTable("subscriber_files", s.doc.SubscriberFiles, accountsKind, s.defines, func(t table) {
		// A column before the id may head groups of rows.
		grouping := slices.DeleteFunc(slices.Clone(t.Columns), func(c *sheet.Column) bool {
			return blankWords[c.Key] == "" || c.Mark != "" || !c.IsUsed() || c.Column >= t.Find("id").Column
		})
		for r := range t.Rows() {
			id := r.Text(t.Find("id"))
			account := subscribers.Subscriber{ID: subscribers.ID(id)}
			for _, c := range t.Columns {
				s.readAccountCell(&account, r, c)
			}
			for _, c := range grouping {
				if !r.IsFilled(c) && r.Text(c) == "" {
					t.failBlank(r, c, c.Key, blankWords[c.Key])
				}
			}
			if id != "" && !add(account, t.placeOf(r)) {
				return
			}
		}
	})
	if complete {
		s.checkNamedPackages()
	}
}

func (s *sheetReader) readAccountCell(a *subscribers.Subscriber, r *sheet.Row, c *sheet.Column) {
	switch c.Key {
	case "id":
	case "username":
		a.Username = r.Text(c)
	case "password":
		a.Password = r.Text(c)
	case "name":
		a.Name = r.Text(c)
	case "household":
		a.Household = r.Text(c)
	case "zip":
		if a.Zip = r.Text(c); sheet.IsPlaceholder(a.Zip) && !r.AsWritten(c) {
			a.Zip = ""
		} else if a.Zip != "" {
			s.checkZipCell(r, c, a.Zip, false)
		}
	case "status":
		if status := r.Text(c); a.Status.UnmarshalText([]byte(status)) != nil {
			r.Fail(c, "unknown status %s: write active, suspended or cancelled; if such an account may watch write values: {status: {%[1]s: active}}, "+
				"or if it may not give the file values: {status: {%[1]s: suspended}}", sheet.Quote(status))
		}
	case "packages":
		s.readPackages(a, r, c)
	case "channels":
		a.Channels = append(a.Channels, r.List(c)...)
	case "purchases":
		readPurchases(a, r, c)
	case "max_tv_rating":
		readLimit(a, &a.MaxTVRating, r, c)
	case "max_movie_rating":
		readLimit(a, &a.MaxMovieRating, r, c)
	case "block_unrated":
		a.BlockUnrated = r.Flag(c)
	case "home_networks":
		a.HomeNetworks = append(a.HomeNetworks, networksIn(r, c, r.List(c))...)
	case "tokens":
		a.Tokens = sheet.SplitList(r.Text(c))
	case "token":
		if token := r.Text(c); token != "" && !isStaticToken(token, a.ID) {
			r.Fail(c, "%s is not the static token of this id, which is %s: empty the cell, or list further tokens in a column named tokens", quote(token), quote(a.ID.Token()))
		}
	case "attributes":
		readPairs(r, c, "language=en;plan=gold", func(name, value string) { setAttribute(a, name, value, r, c) })
	default:
		if value, given := r.Value(c); given {
			setAttribute(a, strings.TrimPrefix(string(c.Key), "attributes."), value, r, c)
		}
	}
}

// readPackages reports an unknown package itself, so that a thousand rows that have it make one mistake.
func (s *sheetReader) readPackages(a *subscribers.Subscriber, r *sheet.Row, c *sheet.Column) {
	for _, name := range r.List(c) {
		if s.Catalog.HasPackage(name) {
			a.Packages, s.held[fold(name)] = append(a.Packages, name), true
			continue
		}
		if s.unknownPackages[name] == "" {
			s.unknownPackages[name] = s.at.UnknownName("package", name, s.Catalog.Packages())
		}
		r.Fail(c, "%s", s.unknownPackages[name])
	}
}

// isStaticToken allows for an id whose letter case has been changed since the file was written.
func isStaticToken(token string, id subscribers.ID) bool {
	named, _ := base64.RawStdEncoding.DecodeString(strings.NewReplacer("=", "", "-", "+", "_", "/").Replace(token)) // a bad one names nobody
	return strings.EqualFold(string(named), string(id)) || token == id.Token()
}

// networksIn also splits at spaces, which no address holds.
func networksIn(r *sheet.Row, c *sheet.Column, items []string) []subscribers.Network {
	return parseAll[subscribers.Network](r, c, strings.Fields(strings.Join(items, " "))...)
}

// readLimit also reads that there is no limit, or one for each scale, as in TV-14 / PG-13.
func readLimit(a *subscribers.Subscriber, limit *subscribers.Rating, r *sheet.Row, c *sheet.Column) {
	text := textIn(r, c)
	switch sheet.Loosen(text) {
	case "", "off", "no", "nolimit", "unrestricted", "norestriction", "norestrictions":
		return
	}
	if end := strings.IndexAny(text, "/,;|+"); end >= 0 {
		tv, _ := subscribers.ParseRating(text[:end])
		movie, _ := subscribers.ParseRating(text[end+1:])
		if tv.IsMovie() {
			tv, movie = movie, tv
		}
		if tv != subscribers.Unrated && !tv.IsMovie() && movie.IsMovie() {
			a.MaxTVRating, a.MaxMovieRating = tv, movie
			return
		}
	}
	*limit = parseAll[subscribers.Rating](r, c, text)[0]
}

// readPurchases reads a list of resources, or of RESOURCE=FROM..UNTIL, in which either time may be left out.
func readPurchases(a *subscribers.Subscriber, r *sheet.Row, c *sheet.Column) {
	const example = "Big Bout=2030-01-31T20:00:00Z..2030-02-01T02:00:00Z"
	if !strings.Contains(r.Text(c), "=") {
		for _, resource := range r.List(c) {
			a.Purchases = append(a.Purchases, subscribers.Purchase{Resource: resource})
		}
		return
	}
	bound := func(text string, isEnd bool) time.Time {
		if strings.TrimSpace(text) == "" {
			return time.Time{}
		}
		m := r.ReadMoment(c, text)
		if isEnd && m.HasDate && !m.HasClock && !r.AsWritten(c) {
			r.Fail(c, "%s has no time of day, so that day may count or not: to count it write 24:00 after it, or to end as it begins give the file as_written: true", quote(text))
		}
		return r.Instant(c, m)
	}
	readPairs(r, c, example, func(resource, period string) {
		if from, until, found := strings.Cut(period, ".."); found {
			a.Purchases = append(a.Purchases, subscribers.Purchase{Resource: resource, From: bound(from, false), Until: bound(until, true)})
		} else {
			r.Fail(c, "%s is not a period: write one such as %s", quote(period), example)
		}
	})
}

func readPairs(r *sheet.Row, c *sheet.Column, example string, set func(name, value string)) {
	for text := r.Text(c); text != ""; {
		name, quoted, rest := sheet.CutItem(text, sheet.ListSeparators+"=")
		rest, paired := strings.CutPrefix(rest, "=")
		if named := quoted || name != ""; named != paired {
			r.Fail(c, "%s is not name=value: write a list such as %s", quote(text), example)
			return
		}
		if paired {
			var value string
			value, _, rest = sheet.CutItem(rest, sheet.ListSeparators)
			set(name, value)
		}
		text = rest[min(1, len(rest)):]
	}
}

func setAttribute(a *subscribers.Subscriber, name, value string, r *sheet.Row, c *sheet.Column) {
	if _, repeated := a.Attributes[name]; repeated {
		r.Fail(c, "the attribute %s is given twice: keep one", quote(name))
	}
	if a.Attributes == nil {
		a.Attributes = map[string]string{}
	}
	a.Attributes[name] = value
}
