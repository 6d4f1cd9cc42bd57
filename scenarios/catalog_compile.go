package scenarios

import (
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

type channelEntry struct {
	Network    string                `json:"network,omitempty" doc:"The network that the channel belongs to."`
	Aliases    []string              `json:"aliases,omitempty" doc:"Other ids that a request may use. With *, a channel stands for all that the catalog lacks."`
	Rating     subscribers.Rating    `json:"rating,omitempty" doc:"The parental rating. Content inherits its nearest ancestor's."`
	InHomeOnly bool                  `json:"in_home_only,omitempty" doc:"Permit it, and all below it, only in the subscriber's home networks."`
	Content    entries[channelEntry] `json:"content,omitempty" item:"content" except:"network" doc:"Shows, episodes or assets, by id."`
}

func (e channelEntry) appendJSON(out []byte) ([]byte, error) {
	content := e.Content
	e.Content = nil
	out, err := appendMarshalled(out, e)
	if err != nil || len(content) == 0 {
		return out, err
	}
	out = out[:len(out)-1]
	if out[len(out)-1] != '{' {
		out = append(out, ',')
	}
	out, err = content.appendJSON(append(out, `"content":`...))
	return append(out, '}'), err
}

type packageEntry struct {
	Includes []string `json:"includes,omitempty" doc:"Packages that come with this one."`
	Channels []string `json:"channels,omitempty" doc:"Networks, channels or content. Each grants all below it."`
}

func (c *compiler) catalog(doc *document, at place) {
	c.Catalog = &Catalog{
		byName: map[string]*Resource{}, networks: map[string]*Resource{}, byPackage: map[string]*bundle{},
		channelEntries: doc.Channels, packageEntries: doc.Packages,
	}
	ids := map[*Resource]*yaml.Node{}
	c.resources(doc.Channels, nil, at.key("channels"), ids)
	places := pairs(at.key("channels").node)
	for i, channel := range doc.Channels {
		network := c.Catalog.networks[fold(channel.Value.Network)]
		if namesake := c.Catalog.byName[fold(channel.Value.Network)]; network != nil && namesake != nil && namesake.Parent != network {
			c.wrong(at.on(places[i].value).of("channel", channel.Key).key("network"),
				"the network %s has the name of the %s %s, which is not one of its channels: rename one, or put that channel in the network",
				quote(network.ID), namesake.Kind, c.where(ids[namesake], at.on(places[i].value)))
		}
	}
	c.packages(doc.Packages, at.key("packages"))
}

func (c *compiler) resources(all entries[channelEntry], parent *Resource, at place, ids map[*Resource]*yaml.Node) {
	places := pairs(at.node)
	for i, e := range all {
		resource := &Resource{ID: e.Key, Kind: Content, Parent: parent, Aliases: e.Value.Aliases, Rating: e.Value.Rating, InHomeOnly: e.Value.InHomeOnly}
		if parent == nil {
			resource.Kind = Channel
			c.joinNetwork(resource, e.Value.Network, at.on(places[i].value).of("channel", e.Key).key("network"))
		} else {
			resource.InHomeOnly = resource.InHomeOnly || parent.InHomeOnly
			if resource.Rating == subscribers.Unrated {
				resource.Rating = parent.Rating
			}
		}
		c.Catalog.resources = append(c.Catalog.resources, resource)
		ids[resource] = places[i].key
		at := at.on(places[i].value).of(string(resource.Kind), e.Key)
		c.claim(e.Key, resource, at.on(places[i].key), ids)
		for j, alias := range e.Value.Aliases {
			c.claim(alias, resource, at.key("aliases").index(j), ids)
		}
		c.resources(e.Value.Content, resource, at.key("content"), ids)
	}
}

func (c *compiler) joinNetwork(channel *Resource, name string, at place) {
	if name == "" {
		return
	}
	c.unpadded(name, at)
	network := c.Catalog.networks[fold(name)]
	if network == nil {
		network = &Resource{ID: name, Kind: Network, folded: []string{fold(name)}}
		c.Catalog.networks[fold(name)] = network
		c.Catalog.resources = append(c.Catalog.resources, network)
	}
	channel.Parent, network.channels = network, append(network.channels, channel)
}

func (c *compiler) claim(name string, resource *Resource, at place, ids map[*Resource]*yaml.Node) {
	if other := c.Catalog.byName[fold(name)]; other != nil {
		c.wrong(at, "the id %s is already used by the %s %s %s: channels, aliases and content share one namespace, whatever their letter case",
			quote(name), other.Kind, quote(other.ID), c.where(ids[other], at))
		return
	}
	c.unpadded(name, at)
	c.Catalog.byName[fold(name)] = resource
	resource.folded = append(resource.folded, fold(name))
}

// unpadded refuses an id that no request could name, since values on the wire are trimmed.
func (c *compiler) unpadded(id string, at place) {
	if id == "" || id != strings.TrimSpace(id) {
		c.wrong(at, "the id %s is empty, or starts or ends with a space: no request could name it", quote(id))
	}
}

func (c *compiler) packages(all entries[packageEntry], at place) {
	places := pairs(at.node)
	index := map[*bundle]int{}
	for i, e := range all {
		p := &bundle{id: e.Key, folded: fold(e.Key), grants: map[*Resource]bool{}}
		if other := c.Catalog.byPackage[p.folded]; other != nil {
			c.wrong(at.on(places[i].key), "the package %s is already defined %s, whatever the letter case: keep one",
				quote(e.Key), c.where(places[index[other]].key, at.on(places[i].key)))
		} else {
			c.Catalog.byPackage[p.folded] = p
		}
		index[p] = i
		c.Catalog.packages = append(c.Catalog.packages, p)
	}
	placeOf := func(p *bundle) place { return at.on(places[index[p]].value).of("package", p.id) }
	for i, p := range c.Catalog.packages {
		channelsAt, includesAt := placeOf(p).key("channels"), placeOf(p).key("includes")
		for j, name := range all[i].Value.Channels {
			if resource := c.Catalog.granted(name); resource != nil {
				p.grants[resource] = true
			} else {
				c.wrong(channelsAt.index(j), "%s", c.unknownResource(name))
			}
		}
		for j, name := range all[i].Value.Includes {
			// A missing one stays as nil, so that indexes still match the text.
			p.includes = append(p.includes, c.Catalog.byPackage[fold(name)])
			if p.includes[j] == nil {
				c.wrong(includesAt.index(j), "%s", c.unknownPackage(name))
			}
		}
	}
	c.cycles(placeOf)
}

func (c *compiler) unknownResource(name string) string {
	return c.unknown("channel", name, c.Catalog.resourceNames)
}

func (c *compiler) unknownPackage(name string) string {
	return c.unknown("package", name, c.Catalog.Packages())
}

func (c *compiler) cycles(placeOf func(*bundle) place) {
	const longest = 10
	depth, done := map[*bundle]int{}, map[*bundle]bool{}
	var trail []string
	var visit func(p *bundle)
	visit = func(p *bundle) {
		depth[p], trail = len(trail), append(trail, text.Clip(p.id, 80))
		for i, included := range p.includes {
			start, entered := depth[included]
			switch {
			case included == nil || done[included]:
			case entered:
				cycle := strings.Join(trail[start:min(len(trail), start+longest)], " → ")
				if len(trail) > start+longest {
					cycle += " → …"
				}
				c.wrong(placeOf(p).key("includes").index(i), "the includes form a cycle, %s → %s: remove one of them", cycle, trail[start])
			default:
				visit(included)
			}
		}
		done[p], trail = true, trail[:len(trail)-1]
	}
	for _, p := range c.Catalog.packages {
		if !done[p] {
			visit(p)
		}
	}
}
