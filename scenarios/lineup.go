package scenarios

import (
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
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
	channels, packages *yaml.Node
	// members has each package's list of channels, by its folded id, or nil while no sheet has added to it.
	members map[string]*yaml.Node
	places  map[string]int // where packages has each id
	rows    []lineupRow
	// listed are the names of the packages that exist only by standing in a cell's list.
	listed []*yaml.Node
	// spellings has the first name of each network and package, by its letters alone.
	spellings map[string]*yaml.Node
}

type lineupRow struct {
	*openSheet
	id, settings *yaml.Node
	// mentions are the channel's names in the lists of packages.
	mentions []*yaml.Node
}

// withLineups returns the document with the rows of its channel_files among its channels and packages.
func (c *compiler) withLineups(root *yaml.Node) *yaml.Node {
	at := place{node: root}
	if !at.has("channel_files") {
		return root
	}
	before := len(c.mistakes)
	files, ok := take[sheetFile](c.report, at, "channel_files")
	root = c.copyOf(root)
	l := lineups{compiler: c, channels: c.mappingAt(root, "channels"), packages: c.mappingAt(root, "packages"), members: map[string]*yaml.Node{}, places: map[string]int{}, spellings: map[string]*yaml.Node{}}
	for i, p := range pairs(l.packages) {
		l.places[fold(p.key.Value)] = 2 * i
		l.spellings["package"+bareLetters(p.key.Value)] = p.key
	}
	for i := 0; ok && i < len(files); i++ {
		if s, opened := c.openSheet(files[i], at.key("channel_files").index(i)); opened {
			l.read(s)
		}
	}
	l.checkListedPackages()
	l.tellFromNetworks()
	// Without its channels, the rest would show mistakes that it does not have.
	c.halted = c.halted || len(c.mistakes) > before
	return root
}

// mappingAt gives a key of the root a mapping that can be added to.
func (c *compiler) mappingAt(root *yaml.Node, key string) *yaml.Node {
	at := place{node: root}
	at.supply(key, "")
	i := at.find(key) + 1
	mapping := c.copyOf(root.Content[i])
	if mapping.Kind == yaml.ScalarNode && (isNull(mapping) || mapping.Tag == "" && mapping.Value == "") {
		mapping.Kind, mapping.Tag = yaml.MappingNode, ""
	}
	// Anything but a mapping stays, for the decoder to report.
	if mapping.Kind != yaml.MappingNode {
		return &yaml.Node{Kind: yaml.MappingNode}
	}
	root.Content[i] = mapping
	return mapping
}

func (l *lineups) read(s *openSheet) {
	s.layout.Known = func(key sheet.Key, name string) bool {
		_, defined := l.places[fold(name)]
		return key == "packages" && defined
	}
	t := s.table(lineupKind())
	if t == nil {
		return
	}
	for _, column := range t.Columns {
		if column.Mark != "" {
			s.checkMarkedColumn(column)
			l.membersOf(s, column.Mark, column.Position)
		}
	}
	for t.Next() {
		l.readRow(s, t)
	}
}

func (l *lineups) readRow(s *openSheet, t *sheet.Table) {
	id := t.Find("id")
	row := lineupRow{openSheet: s, id: s.scalar(sheet.Tidy(t.Text(id)), t.At(id)), settings: s.node(yaml.MappingNode, t.At(id))}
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
	for i, names := range packages {
		for _, name := range names {
			if _, defined := l.places[fold(name)]; !defined {
				l.listed = append(l.listed, s.scalar(name, t.At(i)))
			}
			members, mention := l.membersOf(s, name, t.At(i)), s.scalar(row.id.Value, t.At(i))
			members.Content, row.mentions = append(members.Content, mention), append(row.mentions, mention)
		}
	}
	l.channels.Content, l.rows = append(l.channels.Content, row.id, row.settings), append(l.rows, row)
}

// membersOf returns the list of a package's channels. It defines a package that the scenario's text does not.
func (l *lineups) membersOf(s *openSheet, name string, at sheet.Position) *yaml.Node {
	if members := l.members[fold(name)]; members != nil {
		return members
	}
	i, defined := l.places[fold(name)]
	if !defined {
		i = len(l.packages.Content)
		l.places[fold(name)] = i
		l.packages.Content = append(l.packages.Content, s.scalar(name, at), s.node(yaml.MappingNode, at))
		l.warnOfTwin("package", l.packages.Content[i])
	}
	members := s.node(yaml.SequenceNode, at)
	l.members[fold(name)] = members
	entry := l.copyOf(l.packages.Content[i+1])
	if isNull(entry) {
		entry.Kind, entry.Tag = yaml.MappingNode, ""
	}
	if own := (place{node: entry}); own.has("channels") {
		members.Content = slices.Clone(itemsOf(own.key("channels").node))
	}
	if j := (place{node: entry}).find("channels"); j >= 0 {
		entry.Content[j+1] = members
	} else if entry.Kind == yaml.MappingNode {
		s.put(entry, "channels", members)
	}
	l.packages.Content[i+1] = entry
	return members
}

// warnOfTwin is needed since a network or a package exists by being named, so that a slip makes another.
func (l *lineups) warnOfTwin(kind string, name *yaml.Node) {
	key, at := kind+bareLetters(name.Value), place{node: name}
	if first := l.spellings[key]; first == nil {
		l.spellings[key] = name
	} else if fold(first.Value) != fold(name.Value) {
		l.warn(at, "the %s %s is another than %s %s: if they are one, spell them alike", kind, quote(name.Value), quote(first.Value), l.where(first, at))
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

// channelAlias is another name for a channel that has the name of its network.
func channelAlias(id string) string { return id + " (channel)" }

// tellFromNetworks keeps the mark of such a channel from granting the whole network, which its name would mean in a package.
func (l *lineups) tellFromNetworks() {
	hasOthers := map[string]bool{}
	for _, channel := range pairs(l.channels) {
		if at := (place{node: channel.value}); at.has("network") && fold(at.key("network").node.Value) != fold(channel.key.Value) {
			hasOthers[fold(at.key("network").node.Value)] = true
		}
	}
	for _, row := range l.rows {
		if alias := channelAlias(row.id.Value); hasOthers[fold(row.id.Value)] {
			row.put(row.settings, "aliases", row.list([]string{alias}, sheet.Position{Line: row.id.Line, Column: row.id.Column}))
			for _, mention := range row.mentions {
				mention.Value = alias
			}
		}
	}
}
