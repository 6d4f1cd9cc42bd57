package scenarios

import (
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func lineupKind() *sheet.Kind {
	return &sheet.Kind{
		Noun: "channel", Example: "channel,network,rating,packages", Required: "id", Marked: "packages", DefinesMarked: true,
		Fields: []sheet.Field{
			{Key: "id", Form: sheet.Name, Fallbacks: headers("Resource ID, Resource, Channel ID, Channel, Channel Name, Channels, Name, " +
				"Station, Station Name, Service, Service Name, Call Sign, Network, Network Name")},
			{Key: "network", Headers: headers("Network Name, Network Group, Programmer, Parent Network, Owner"), Words: headers("network, programmer")},
			{Key: "aliases", Form: sheet.List, Headers: headers("Alias, AKA, Also Known As, Call Sign, Call Letters"), Words: headers("alias, aliase")},
			{
				Key: "rating", Headers: headers("TV Rating, Parental Rating, Content Rating, Max Rating, Default Rating"), Words: headers("rating, parental"),
				Typical: func(value string) bool { return slices.Contains(subscribers.Ratings()[:6], subscribers.Rating(value)) },
			},
			{Key: "in_home_only", Headers: headers("In Home, Home Only, Only in Home")},
			{
				Key: "packages", Form: sheet.List, Words: headers("package, tier, bundle"),
				Headers: headers("Package, Package Name, Pkg, Tier, Tiers, Plan, Plans, Bundle, Bundles, Included In, Available In"),
			},
		},
		Unrelated: headers("#, Ch, Ch #, Ch No, Chan, Channel #, Channel No, Channel Number, Number, No, Num, LCN, Position, " +
			"Notes, Note, Comments, Comment, Description, Genre, Category, Language, Logo, Price"),
	}
}

// lineups gathers the channels of all channel_files, and the packages that hold them.
type lineups struct {
	*compiler
	builder *catalog.Builder
	// listed are the names of the packages that exist only by standing in a cell's list.
	listed []*yaml.Node
	// spellings has the first name of each network and package, by its letters alone.
	spellings map[string]*yaml.Node
}

func (l *lineups) read(s *openSheet) {
	s.layout.Known = func(key sheet.Key, name string) bool {
		return key == "packages" && l.builder.HasPackage(name)
	}
	t := s.table(lineupKind())
	if t == nil {
		return
	}
	for _, column := range t.Columns {
		if column.Mark != "" {
			s.checkMarkedColumn(column)
			l.define(s.scalar(column.Mark, column.Position))
		}
	}
	for t.Next() {
		l.readRow(s, t)
	}
}

func (l *lineups) readRow(s *openSheet, t *sheet.Table) {
	id := t.Find("id")
	row := struct{ id, settings *yaml.Node }{id: s.scalar(sheet.Tidy(t.Text(id)), t.At(id)), settings: s.node(yaml.MappingNode, t.At(id))}
	packages := make([][]string, len(t.Columns))
	for i, column := range t.Columns {
		switch key := string(column.Key); key {
		case "network", "rating":
			if value := s.text(t, i); value != nil {
				value.Value = sheet.Tidy(value.Value)
				s.put(row.settings, key, value)
			}
		case "in_home_only":
			s.put(row.settings, key, s.flag(t, i))
		case "aliases":
			others := slices.DeleteFunc(t.List(i), func(alias string) bool { return strings.EqualFold(alias, row.id.Value) })
			s.put(row.settings, key, s.list(others, t.At(i)))
		case "packages":
			packages[i] = t.List(i)
		}
	}
	if !t.Accept() {
		return
	}
	if at := (place{node: row.settings}); at.has("network") {
		l.warnOfTwin("network", at.key("network").node)
	}
	var entry catalog.ChannelEntry
	if at, ok := l.placeOf(row.id).Adopt(row.settings); ok {
		yamldoc.Decode(at.Of("channel", row.id.Value), &entry)
	}
	l.builder.AddChannel(row.id.Value, entry, l.placeOf(row.id))
	for i, names := range packages {
		for _, name := range names {
			cell := s.scalar(name, t.At(i))
			if l.define(cell) {
				l.listed = append(l.listed, cell)
			}
			l.builder.AddToPackage(name, row.id.Value, l.placeOf(cell))
		}
	}
}

// define reports whether the package is new.
func (l *lineups) define(name *yaml.Node) bool {
	if l.builder.HasPackage(name.Value) {
		return false
	}
	l.builder.AddPackage(name.Value, catalog.PackageEntry{}, l.placeOf(name))
	l.warnOfTwin("package", name)
	return true
}

// warnOfTwin is needed since a network or a package exists by being named, so that a slip makes another.
func (l *lineups) warnOfTwin(kind string, name *yaml.Node) {
	key, at := kind+bareLetters(name.Value), place{node: name}
	if first := l.spellings[key]; first == nil {
		l.spellings[key] = name
	} else if fold(first.Value) != fold(name.Value) {
		l.warn(at, "the %s %s is another than %s %s: if they are one, spell them alike", kind, quote(name.Value), quote(first.Value), l.placeOf(name).Where(l.placeOf(first).Position()))
	}
}

// bareLetters drops case, spaces and punctuation, and narrows the wide forms of East Asian keyboards.
func bareLetters(name string) string {
	return strings.Map(func(r rune) rune {
		if '！' <= r && r <= '～' {
			r += '!' - '！'
		}
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '+' {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}
