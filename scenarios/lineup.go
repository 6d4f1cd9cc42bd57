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
		{Key: "in_home_only", Form: sheet.Flag, Headers: "In Home, Home Only, Only in Home"},
		{Key: "packages", Form: sheet.List, Headers: "Package, Package Name, Pkg, Tier, Tiers, Plan, Plans, Bundle, Bundles, Add-ons, Included In, Available In"},
	},
	Ambiguous: map[string]string{
		"Out of Home, Outside Home, Away from Home, OOH": "the column %[1]s says the opposite of in_home_only: list any column In Home under skip, " +
			`and give the file columns: {%[1]s: in_home_only}, values: {in_home_only: {Y: "no", N: "yes", "Yes": "no", "No": "yes"}}`,
	},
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

var channelsHeading = regexp.MustCompile(`(?i) (?:channels|networks|package|tier)(?: \(.*\))?:?$`)

func (l *lineups) read(t table) {
	hasMarks := false
	for _, c := range t.Columns {
		if c.Mark != "" {
			hasMarks = true
			l.name(namedPackage{name: c.Mark, at: t.place(c.Position), isColumn: true, lacksMarks: !c.IsUsed() && !t.file.AsWritten})
		}
	}
	ids, list := t.Find("id"), t.Find("packages")
	isListed := list != nil && !hasMarks
	// A sheet has a row for each package and channel if the package comes first, or if a channel repeats.
	byPackage := isListed && list.Header != "" && list.Position.Column < ids.Position.Column
	var blanks []*sheet.Row
	for r := range t.Rows() {
		id := sheet.Tidy(r.Text(ids))
		switch {
		case id == "":
			continue
		case r.AsWritten(ids):
		case (r.IsAlone() || len(t.Columns) == 1) && (l.builder.HasPackage(id) || channelsHeading.MatchString(id)):
			r.FailAsHeading()
			continue
		case strings.ContainsAny(id, ";|") || strings.Contains(id, ",") && (byPackage || fold(ids.Header) == "channels"):
			r.Fail(ids, "%s may be several channels: give each a row, or give the file as_written: true", quote(id))
		case strings.TrimRight(id, "*†") != id:
			r.Fail(ids, "%s seems to carry a footnote: take off its mark, or give the file as_written: true", quote(id))
		}
		if isListed && r.Text(list) == "" {
			blanks = append(blanks, r)
		}
		byPackage = byPackage || isListed && l.listed[fold(id)] != nil
		l.readRow(t, r, l.channel(id, isListed, t.placeOf(r)))
	}
	for _, r := range blanks {
		if byPackage {
			r.Fail(list, "the cell is blank, and may mean as above or none: for the first write fill_down: [%s], or give the file defaults: {packages: None}", sheet.Quote(list.Header))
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
		case "in_home_only":
			inHome := r.Flag(c)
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
				l.builder.AddToPackage(name, channel.id, t.place(r.At(c)))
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
		r.Fail(c, "%s would be another network than %s: spell them alike, or give the file as_written: true", quote(name), quote(first))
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
		l.builder.AddPackage(p.name, catalog.PackageEntry{}, p.at)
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
		const define = "or give the scenario packages: {%[1]s: {}}"
		switch {
		case !s.held[fold(p.name)] && p.isColumn:
			p.at.Wrong("the column %s would be a package, but nothing else names it: map it with columns, list it under skip, "+define, sheet.Quote(p.name))
		case !s.held[fold(p.name)]:
			p.at.Wrong("nothing else names a package %s: mend its spelling, write several with ; between them, "+define, sheet.Quote(p.name))
		case p.lacksMarks:
			p.at.Wrong("the column %s marks no channel, as when colour is its only mark: write x in its cells, or give the file as_written: true", sheet.Quote(p.name))
		}
	}
}
