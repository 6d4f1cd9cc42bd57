package broker

import (
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// maxAliasesInUse bounds the work of listing a device's profiles.
const maxAliasesInUse = 1000

// unknownMVPD refuses an id. Unless no alias could match it, the hint has the line that would serve it.
func unknownMVPD(id scenarios.MVPDID) *Error {
	e := Fail(InvalidMVPD, "No MVPD has the id %.140q. The configuration call lists them.", id)
	switch everything := (scenarios.Aliases{"*"}); {
	case !everything.Matches(id):
	case strings.Contains(strings.ToLower(string(id)), "temppass"):
		e.Cause += ` To serve it, add under broker: temp_passes: [{id: "` + string(id) + `", ttl: 10m}], or serve the scenario any.`
	default:
		e.Cause += ` To serve it, add under mvpd: aliases: ["` + string(id) + `"], or serve the scenario any.`
	}
	return e
}

// noteAlias remembers the alias at which the caller logs in, since no list has all that a wildcard matches.
func (b *Broker) noteAlias(c *Caller) {
	if c.MVPD.Aliased() {
		b.aliasesInUse.Put(c.MVPD.key(), c.MVPD.ID, time.Time{})
	}
}

// mvpdsOf lists the MVPDs at which the caller may have a profile: its service provider's, and their aliases in use.
func (b *Broker) mvpdsOf(c *Caller) []MVPD {
	all := c.MVPDs.Integrated(c.ServiceProvider)
	for _, id := range b.aliasesInUse.All() {
		if m, err := c.MVPDs.Find(c.ServiceProvider, id); err == nil && m.Aliased() && m.serves(c.ServiceProvider) {
			all = append(all, *m)
		}
	}
	return all
}
