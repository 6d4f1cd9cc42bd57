package scenarios

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

var lineupKind = &sheet.Kind{
	Noun: "channel", Example: "channel,network,rating,packages", Required: "id", Marked: "packages", OpenMarks: true,
	Harmless: "Chan, Number, Num, Position, Channel Name, Name, Genre, Category, Language, Logo, Price",
	Fields: []sheet.Field{
		{Key: "id", Fits: func(cell string) bool { return strings.ContainsFunc(cell, unicode.IsLetter) },
			Fallbacks: "Resource ID, Resource, Channel ID, Channel, Channel Name, Channels, Name, Station, Station Name, Service, Service Name, Call Sign, Network, Network Name"},
		{Key: "network", Headers: "Network Name, Network Group, Programmer, Parent Network", Fallbacks: "Owner"},
		{Key: "aliases", Form: sheet.List, Headers: "Alias, AKA, Also Known As, Call Sign, Call Letters"},
		{Key: "rating", Headers: "TV Rating, Parental Rating, Content Rating, Max Rating, Default Rating"},
		{Key: "in_home_only", Form: sheet.Flag, Headers: "In Home, Home Only, Only in Home", Words: regexp.MustCompile(`(?i)\bin.home\b`)},
		{Key: "out_of_home", Form: sheet.Flag},
		{Key: "packages", Form: sheet.List, Headers: "Package, Package Name, Pkg, Tier, Tiers, Plan, Plans, Bundle, Bundles, Add-ons, Included In, Available In"},
	},
	Ambiguous: map[string]string{
		"Out of Home, Outside Home, Away from Home, OOH": "the column %[1]s may mark the channels that are blocked away from home, or those that can be watched there: " +
			"for the first write columns: {%[1]s: in_home_only}, or for the second give the file columns: {%[1]s: out_of_home}",
	},
	Unknown: `if it is a package and %[2]s marks its channels write values: {packages: {%[2]s: "yes"}}`,
}

// lineups gathers the channels of all channel_files, since a channel may have a row for each of its packages.
type lineups struct {
	*sheetReader
	builder  *catalog.Builder
	channels []*lineupChannel
	// listed has, by their folded ids, the channels of the sheets that list packages in a cell.
	listed map[string]*lineupChannel
	// networks has the first spelling of each network, and packages those of named, by their loosened or folded names.
	networks map[string]string
	packages map[string]*namedPackage
}

type lineupChannel struct {
	id string
	catalog.ChannelEntry
	at yamldoc.Place
}

// namedPackage is a package that a line-up defines by naming it.
type namedPackage struct {
	name string
	at   yamldoc.Place
	// isColumn is for one that heads marks, and lacksMarks for such a one that has none.
	isColumn, lacksMarks bool
}

// readLineups adds the rows of the channel_files to the document's channels and packages.
func (s *sheetReader) readLineups(builder *catalog.Builder) {
	l := lineups{sheetReader: s, builder: builder, listed: map[string]*lineupChannel{}, networks: map[string]string{}, packages: map[string]*namedPackage{}}
	known := func(key sheet.Key, name string) bool { return key == "packages" && builder.HasPackage(name) }
	if !s.eachTable("channel_files", s.doc.ChannelFiles, lineupKind, known, l.read) {
		s.at.Halt()
	}
	for _, channel := range l.channels {
		builder.AddChannel(channel.id, channel.ChannelEntry, channel.at)
	}
}

func (l *lineups) read(t table) {
	hasMarks := false
	for _, c := range t.Columns {
		if c.Mark != "" {
			hasMarks = true
			l.name(namedPackage{name: c.Mark, at: t.place(c.Position), isColumn: true, lacksMarks: !c.IsUsed() && !t.AsWritten})
		}
	}
	if home := t.Find("in_home_only"); home != nil && t.Find("out_of_home") != nil {
		t.Fail(home, "out_of_home already says which channels stay at home: to go by that, give the file skip: [%s]", sheet.Quote(home.Header))
	}
	ids, list := t.Find("id"), t.Find("packages")
	isListed := list != nil && !hasMarks
	// A sheet has a row for each package and channel if the package comes first, or if a channel repeats.
	byPackage := isListed && list.Header != "" && list.Column < ids.Column
	var blanks []*sheet.Row
	listsSeveral := false
	for r := range t.Rows() {
		id := sheet.Tidy(r.Text(ids))
		switch {
		case id == "":
			continue
		case r.AsWritten(ids):
		case strings.ContainsAny(id, ";|") || strings.Contains(id, ",") && (byPackage || fold(ids.Header) == "channels"):
			r.Fail(ids, "%s may be several channels: give each a row, or if it is one give the file as_written: true", quote(id))
		case strings.TrimRight(id, "*†") != id:
			r.Fail(ids, "%s seems to carry a footnote: take off its mark, or if that is part of the id give the file as_written: true", quote(id))
		}
		if isListed && r.Text(list) == "" {
			blanks = append(blanks, r)
		}
		byPackage = byPackage || isListed && l.listed[fold(id)] != nil
		listsSeveral = listsSeveral || isListed && len(r.List(list)) > 1
		l.readRow(t, r, l.channel(id, isListed, t.placeOf(r)))
	}
	// A blank surely means none only where each row lists all the packages of its channel.
	if list.IsUsed() && (byPackage || !listsSeveral) {
		for _, r := range blanks {
			t.failBlank(r, list, list.Key, "None")
		}
	}
}

// channel returns a new channel, unless it is one of several rows that list its packages.
func (l *lineups) channel(id string, isListed bool, at yamldoc.Place) *lineupChannel {
	if earlier := l.listed[fold(id)]; earlier != nil && isListed {
		return earlier
	}
	channel := &lineupChannel{id: id, at: at}
	l.channels = append(l.channels, channel)
	if isListed {
		l.listed[fold(id)] = channel
	}
	return channel
}

func (l *lineups) readRow(t table, r *sheet.Row, channel *lineupChannel) {
	isFirst := channel.at.Position() == t.place(r.At(nil)).Position()
	for _, c := range t.Columns {
		agrees := true
		switch c.Key {
		case "network":
			agrees = settle(&channel.Network, l.networkIn(r, c))
		case "rating":
			agrees = settle(&channel.Rating, parseAll[subscribers.Rating](r, c, textIn(r, c))[0])
		case "in_home_only", "out_of_home":
			inHome := r.Flag(c) == (c.Key == "in_home_only")
			agrees = isFirst || inHome == channel.InHomeOnly
			channel.InHomeOnly = inHome
		case "aliases":
			for _, alias := range r.List(c) {
				if !strings.EqualFold(alias, channel.id) && !slices.Contains(channel.Aliases, alias) {
					channel.Aliases = append(channel.Aliases, alias)
				}
			}
		case "packages":
			for _, name := range r.List(c) {
				l.name(namedPackage{name: name, at: t.place(r.At(c))})
				l.builder.AddToPackage(name, channel.id)
			}
		}
		if !agrees {
			r.Fail(c, "this differs from the row of %s %s: make them the same", quote(channel.id), t.placeOf(r).Where(channel.at.Position()))
		}
	}
}

// settle gives a setting a value, and reports false if another row gave it a different one.
func settle[T ~string](setting *T, value T) (agrees bool) {
	*setting = cmp.Or(*setting, value)
	return value == "" || strings.EqualFold(string(*setting), string(value))
}

// networkIn reports a second spelling, since a network exists by being named and a slip would make another.
func (l *lineups) networkIn(r *sheet.Row, c *sheet.Column) string {
	name := sheet.Tidy(textIn(r, c))
	first := cmp.Or(l.networks[sheet.Loosen(name)], name)
	l.networks[sheet.Loosen(name)] = first
	if !strings.EqualFold(first, name) && !r.AsWritten(c) {
		r.Fail(c, "%s would be another network than %s: spell them alike, or if they are two give the file as_written: true", quote(name), quote(first))
	}
	return name
}

// name defines a package that the scenario's text does not.
func (l *lineups) name(p namedPackage) {
	if earlier := l.packages[fold(p.name)]; earlier != nil {
		earlier.lacksMarks = earlier.lacksMarks && p.lacksMarks
		return
	}
	if l.builder.HasPackage(p.name) {
		l.held[fold(p.name)] = true
	} else {
		l.builder.AddPackage(p.name, p.at)
	}
	l.packages[fold(p.name)], l.named = &p, append(l.named, &p)
}

// checkNamedPackages comes after the accounts. A name that only a line-up has may be a slip, or no package at all.
func (s *sheetReader) checkNamedPackages() {
	hold := func(names ...string) {
		for _, name := range names {
			s.held[fold(name)] = true
		}
	}
	for _, subscriber := range s.doc.Subscribers {
		hold(subscriber.Packages...)
	}
	for _, entry := range s.doc.Packages {
		hold(entry.Value.Includes...)
	}
	for _, group := range s.doc.Generate {
		for name := range group.Packages {
			hold(name)
		}
	}
	for _, p := range s.named {
		const define = "or to define it give the scenario packages: {%[1]s: {}}"
		switch {
		case !s.held[fold(p.name)] && p.isColumn:
			other := "NAME"
			if bare, _, hasRemark := strings.Cut(p.name, " ("); hasRemark {
				other = bare
			}
			p.at.Wrong("the column %s would be a package, but nothing else names it: if no decision depends on it write skip: [%[1]s], "+
				"for a package of another name write it as in columns: {%[1]s: %[2]s}, "+define, sheet.Quote(p.name), sheet.Quote("packages."+other))
		case !s.held[fold(p.name)]:
			p.at.Wrong("nothing else names a package %s: mend its spelling, write several with ; between them, "+define, sheet.Quote(p.name))
		case p.lacksMarks:
			p.at.Wrong("the column %s marks no channel, as when colour is its only mark: write x in its cells, or if the package has none give the file as_written: true", sheet.Quote(p.name))
		}
	}
}
