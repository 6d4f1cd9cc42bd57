package subscribers

import (
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// kindOf describes a sheet of accounts.
func kindOf(columns []column) *sheet.Kind {
	kind := &sheet.Kind{
		Noun: "subscriber", Example: "id,name,packages", Required: keyID, Marked: keyPackages, KeepsFooters: true,
		Unrelated: []string{"Notes", "Note", "Test Case", "Test Case ID", "Test ID", "Test Plan", "Test Name", "Test Status", "Expected Result", "PIN", "Parental PIN"},
		Family: func(header string) (sheet.Key, bool) {
			name, found := sheet.CutFamily(header, keyAttributes)
			return sheet.Key(attributePrefix + name), found
		},
	}
	for _, c := range columns {
		kind.Fields = append(kind.Fields, c.Field)
	}
	return kind
}

// fieldOf returns the headers under which people keep a key.
func fieldOf(key sheet.Key) sheet.Field {
	f := sheet.Field{Key: key}
	list := func(names string) []string { return strings.Split(names, ", ") }
	switch key {
	case keyID:
		f.Form = sheet.Code
		f.Fallbacks = list("User ID, Subscriber ID, Sub ID, UID, NameID, Account ID, Acct ID, Customer ID, Account Number, Account No, Account #, " +
			"Acct Number, Acct No, Acct #, Subscriber Number, Customer Number, Username, Login, Login ID, Login Name, " +
			"Account, Test Account, Subscriber, User, Test User, Email, Email Address")
	case keyUsername:
		f.Headers = list("Login, Login ID, Login Name")
	case keyPassword:
		f.Headers, f.Words = list("Pwd, Passwd, PW"), list("password")
	case keyName:
		f.Fallbacks = list("Full Name, Display Name, Customer Name, Subscriber Name, Account Name, Account Holder")
	case keyStatus:
		f.Headers, f.Words = list("Account Status, Acct Status, Account State, Subscriber Status, Subscription Status"), list("status, active, suspended, cancelled, canceled")
		f.Typical = func(value string) bool { return new(Status).UnmarshalText([]byte(value)) == nil }
	case keyPackages:
		f.Form, f.Words = sheet.List, list("package, pkg, tier, subscription, entitlement, bundle, plan")
		f.Headers = list("Package, Package Name, Pkg, TV Package, Base Package, Video Package, Tier, Tiers, Service Tier, Plan, Plans, Bundle, Bundles, " +
			"Subscribed Packages, Subscription, Subscriptions, Entitlement, Entitlements, Add-on, Add-ons")
	case keyChannels:
		f.Form, f.Words = sheet.List, list("channel")
		f.Headers = list("A la carte, À la carte, A la carte Channels, Extra Channels, Premium Channels, Entitled Channels")
	case keyPurchases:
		f.Form, f.Headers, f.Words = sheet.List, list("Purchase, PPV, Pay-per-view, Rentals"), list("purchase, ppv, rental")
	case keyMaxTVRating:
		f.Headers = list("Parental Control, Parental Controls, Parental Rating, Parental Limit, Parental Level, Parental, Rating, Max Rating, Rating Limit, " +
			"TV Rating, TV Limit, Max TV, TV Rating Limit, V-Chip, V-Chip Rating, Max V-Chip, Rating Lock, Max Rating (TV), Parental Control (TV)")
		f.Words = list("parental, rating, vchip, maturity")
		f.Typical = func(value string) bool { return strings.HasPrefix(value, "TV-") && Rating(value).level() > 0 }
	case keyMaxMovieRating:
		f.Headers, f.Words = list("Movie Rating, Movie Limit, Max Movie, Movie Rating Limit, MPAA, MPAA Rating, Max MPAA, "+
			"Max Rating (Movie), Max Rating (MPAA), Parental Control (Movie), Parental Control (Movies)"), list("mpaa")
	case keyBlockUnrated:
		f.Headers, f.Words = list("Unrated Blocked, Block NR"), list("unrated")
	case keyZip:
		f.Form, f.Words = sheet.Code, list("zip, zipcode, postal, postcode")
		f.Headers = list("Zip Code, Postal Code, Postcode, Zip/Postal Code, Zip/Postal, Zip5, Zip+4, Service Zip, Service Zip Code, Home Zip")
		f.Fallbacks = list("Billing Zip, Billing Zip Code")
	case keyHousehold:
		f.Form, f.Headers, f.Words = sheet.Code, list("Household ID, HH ID"), list("household")
	case keyHomeNetworks:
		f.Form, f.Words = sheet.List, list("ip, cidr, subnet")
		f.Headers = list("Home Network, Home IP, Home IPs, Home IP Address, Home IP Range, Home Subnet")
	}
	return f
}
