package catalog

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// ChannelEntry is a channel or a piece of content, as a file spells it.
type ChannelEntry struct {
	Network    string                        `json:"network,omitempty" doc:"The network that the channel belongs to, which exists by being named here. It may have the name of one of its channels: a package or a rule then means the network, and a request the channel."`
	Aliases    []string                      `json:"aliases,omitempty" doc:"Other ids that a request may use. With *, a channel stands for all that the catalog lacks."`
	Rating     subscribers.Rating            `json:"rating,omitempty" doc:"The parental rating, also spelled like tv_14 or pg13. Content inherits its nearest ancestor's."`
	InHomeOnly bool                          `json:"in_home_only,omitempty" doc:"Permit it, and all below it, only in the subscriber's home networks."`
	Content    yamldoc.Entries[ChannelEntry] `json:"content,omitempty" item:"content" except:"network" doc:"Shows, episodes or assets, by id. Channels, aliases and content share one namespace."`
}

// PackageEntry is a package as a file spells it.
type PackageEntry struct {
	Includes []string `json:"includes,omitempty" doc:"Packages that come with this one, and theirs in turn."`
	Channels []string `json:"channels,omitempty" doc:"Networks, channels or content. Each grants all below it."`
}

// Builder makes a catalog, and reports mistakes at the places that it is given.
type Builder struct {
	*Catalog
	// definedAt has where each resource's id stands.
	definedAt map[*Resource]yamldoc.Position
	// channels and places go with ChannelEntries and PackageEntries.
	channels []placedChannel
	places   []yamldoc.Place
	// added has the channels that AddToPackage gives each package.
	added map[*Package][]string
}

type placedChannel struct {
	*Resource
	at      yamldoc.Place
	fromRow bool
}

// NewBuilder starts with the keys channels and packages of the document at a place.
func NewBuilder(channels yamldoc.Entries[ChannelEntry], packages yamldoc.Entries[PackageEntry], at yamldoc.Place) *Builder {
	b := &Builder{
		Catalog:   &Catalog{byName: map[string]*Resource{}, networks: map[string]*Resource{}, packages: map[string]*Package{}},
		definedAt: map[*Resource]yamldoc.Position{}, added: map[*Package][]string{},
	}
	for i, entry := range channels {
		idAt, at := at.Key("channels").Pair(i)
		b.addChannel(entry, idAt, at)
	}
	for i, entry := range packages {
		idAt, at := at.Key("packages").Pair(i)
		b.addPackage(entry, idAt, at)
	}
	return b
}

// AddChannel adds a line-up's row.
func (b *Builder) AddChannel(id string, entry ChannelEntry, at yamldoc.Place) {
	b.addChannel(yamldoc.Entry[ChannelEntry]{Key: id, Value: entry}, at.Key("id"), at)
	b.channels[len(b.channels)-1].fromRow = true
}

// AddPackage adds a package that a line-up defines.
func (b *Builder) AddPackage(id string, at yamldoc.Place) {
	b.addPackage(yamldoc.Entry[PackageEntry]{Key: id}, at, at)
}

// AddToPackage lets a package grant one channel and not its network.
func (b *Builder) AddToPackage(name, channel string) {
	b.added[b.Package(name)] = append(b.added[b.Package(name)], channel)
}

// ChannelAlias names a line-up's channel where its id would mean its whole network.
func ChannelAlias(id string) string { return id + " (channel)" }

func (b *Builder) addChannel(entry yamldoc.Entry[ChannelEntry], idAt, at yamldoc.Place) {
	at = at.Of("channel", entry.Key)
	channel := &Resource{Kind: Channel}
	if name := entry.Value.Network; name != "" {
		CheckID(name, at.Key("network"))
		if b.networks[fold(name)] == nil {
			b.networks[fold(name)] = &Resource{ID: name, Kind: Network}
			b.resources, b.names = append(b.resources, b.networks[fold(name)]), append(b.names, name)
		}
		channel.Parent = b.networks[fold(name)]
		channel.Parent.channels = append(channel.Parent.channels, channel)
	}
	b.ChannelEntries, b.channels = append(b.ChannelEntries, entry), append(b.channels, placedChannel{Resource: channel, at: at})
	b.addResource(channel, entry, idAt, at)
}

func (b *Builder) addResource(r *Resource, entry yamldoc.Entry[ChannelEntry], idAt, at yamldoc.Place) {
	r.ID, r.Aliases, r.Rating = entry.Key, entry.Value.Aliases, cmp.Or(entry.Value.Rating, r.Rating)
	r.InHomeOnly = r.InHomeOnly || entry.Value.InHomeOnly
	b.resources, b.definedAt[r] = append(b.resources, r), idAt.Position()
	b.claim(r.ID, r, idAt.Of(string(r.Kind), r.ID))
	for i, alias := range r.Aliases {
		b.claim(alias, r, at.Of(string(r.Kind), r.ID).Key("aliases").Index(i))
	}
	for i, content := range entry.Value.Content {
		idAt, at := at.Key("content").Pair(i)
		b.addResource(&Resource{Kind: Content, Parent: r, Rating: r.Rating, InHomeOnly: r.InHomeOnly}, content, idAt, at)
	}
}

func (b *Builder) claim(name string, r *Resource, at yamldoc.Place) {
	if other := b.byName[fold(name)]; other != nil {
		at.Wrong("the id %s is already used by the %s %s %s: channels, aliases and content share one namespace, whatever their letter case",
			text.Quote(name), other.Kind, text.Quote(other.ID), at.Where(b.definedAt[other]))
		return
	}
	CheckID(name, at)
	b.byName[fold(name)], b.names = r, append(b.names, name)
}

// CheckID refuses an id that no request could name, since values on the wire are trimmed.
func CheckID(id string, at yamldoc.Place) {
	if id == "" || id != strings.TrimSpace(id) {
		at.Wrong("the id %s is empty, or starts or ends with a space: no request could name it", text.Quote(id))
	}
}

func (b *Builder) addPackage(entry yamldoc.Entry[PackageEntry], idAt, at yamldoc.Place) {
	if other := b.Package(entry.Key); other != nil {
		idAt.Wrong("the package %s is already defined %s, whatever the letter case: keep one",
			text.Quote(entry.Key), idAt.Where(b.places[other.number].Position()))
		return
	}
	b.packages[fold(entry.Key)] = &Package{ID: entry.Key, number: len(b.places), grants: map[*Resource]bool{}}
	b.packageIDs = append(b.packageIDs, entry.Key)
	b.PackageEntries, b.places = append(b.PackageEntries, entry), append(b.places, at.Of("package", entry.Key))
}

// Build resolves the names in packages, which needs all channels.
func (b *Builder) Build() *Catalog {
	for i, channel := range b.channels {
		b.tellFromNetwork(channel, &b.ChannelEntries[i].Value)
	}
	for i := range b.PackageEntries {
		b.resolve(b.Package(b.PackageEntries[i].Key), &b.PackageEntries[i].Value, b.places[i])
	}
	done := map[*Package]bool{}
	for id := range b.Packages() {
		b.findCycles(b.Package(id), nil, done)
	}
	return b.Catalog
}

// tellFromNetwork settles the names that both a network and something else have.
func (b *Builder) tellFromNetwork(channel placedChannel, entry *ChannelEntry) {
	network := channel.Parent
	if network == nil {
		return
	}
	switch namesake := b.byName[fold(network.ID)]; {
	case namesake != nil && namesake.Parent != network:
		channel.at.Key("network").Wrong("the network %s has the name of the %s %s, which is not one of its channels: rename one, or put that channel in the network",
			text.Quote(network.ID), namesake.Kind, channel.at.Where(b.definedAt[namesake]))
	case channel.fromRow && strings.EqualFold(channel.ID, network.ID) && len(network.channels) > 1:
		entry.Aliases = append(slices.Clip(entry.Aliases), ChannelAlias(channel.ID))
		channel.Aliases = entry.Aliases
		b.claim(ChannelAlias(channel.ID), channel.Resource, channel.at)
	}
}

func (b *Builder) resolve(p *Package, entry *PackageEntry, at yamldoc.Place) {
	entry.Channels = slices.Clip(entry.Channels) // packages may share a list
	for _, id := range b.added[p] {
		if b.Named(ChannelAlias(id)) != nil {
			id = ChannelAlias(id)
		}
		entry.Channels = append(entry.Channels, id)
	}
	for i, name := range entry.Channels {
		b.CheckChannel(name, at.Key("channels").Index(i))
		p.grants[b.Named(name)] = true
	}
	for i, name := range entry.Includes {
		b.CheckPackage(name, at.Key("includes").Index(i))
		p.includes = append(p.includes, b.Package(name)) // even if nil, so that the indexes are those of the text
	}
}

// CheckChannel reports a name that no network, channel or content has.
func (c *Catalog) CheckChannel(name string, at yamldoc.Place) {
	if c.Named(name) == nil {
		at.Unknown("channel", name, c.Names)
	}
}

// CheckPackage reports a name that no package has.
func (c *Catalog) CheckPackage(name string, at yamldoc.Place) {
	if !c.HasPackage(name) {
		at.Unknown("package", name, c.Packages())
	}
}

// findCycles follows the includes of a package, to which the trail leads. In done, those on the trail are false.
func (b *Builder) findCycles(p *Package, trail []string, done map[*Package]bool) {
	if p == nil || done[p] {
		return
	}
	done[p], trail = false, append(trail, p.ID)
	for i, included := range p.includes {
		if finished, entered := done[included]; finished || !entered {
			b.findCycles(included, trail, done)
		} else if at := b.places[p.number]; !at.Full() {
			cycle := text.Clip(strings.Join(trail[slices.Index(trail, included.ID):], " → "), 200)
			at.Key("includes").Index(i).Wrong("the includes form a cycle, %s → %s: remove one of them", cycle, text.Clip(included.ID, 80))
		}
	}
	done[p] = true
}
