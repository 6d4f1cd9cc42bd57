package scenarios

import (
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"sync"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// formatVersion is the version of the file format that this package writes, and the newest that it reads.
const formatVersion = 1

// Scenario is one MVPD, validated, with every default filled in. It is an immutable snapshot: treat
// the fields as read-only, and use the With and Without methods to derive a changed one.
type Scenario struct {
	// Source is the file's path, or the name that the text was loaded under.
	Source      string
	Description string
	Seed        int64
	MVPD        MVPD
	Catalog     *Catalog
	Subscribers *subscribers.Directory
	Permit      Terms
	Rules       []Rule
	Faults      []Fault
	Dialect     Dialect
	Login       Login
	Broker      Broker
	Script      []Step
	// Warnings are what loading passed over, or read and found doubtful.
	Warnings []Mistake

	sieve    sieve
	generate []generation
	room     int     // how many more subscribers changes may add
	idAt     Mistake // where the MVPD's id stands, for a clash with another file
	changed  bool    // by a With or Without method
}

// MVPD names a pay-TV provider.
type MVPD struct {
	ID       MVPDID   `json:"id" required:"" doc:"The MVPD's id in URLs and at the broker."`
	Name     string   `json:"name,omitempty" doc:"The display name. Default: the id."`
	EntityID string   `json:"entity_id,omitempty" doc:"The SAML entity id. Default: urn:mvpdsim:ID."`
	Aliases  *Aliases `json:"aliases,omitempty" most:"1000" nonempty:"" doc:"Further ids that apps may use at the broker, in which * stands for any text."`
}

// MVPDID identifies an MVPD, whatever its letter case.
type MVPDID string

const mvpdIDPattern = `^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$`

var mvpdIDSyntax = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(mvpdIDPattern) })

func (id MVPDID) check() error {
	if !mvpdIDSyntax().MatchString(string(id)) {
		return errors.New("an MVPD's id stands in URLs: use up to 128 of A-Z, a-z, 0-9, '.', '_' and '-', and put the display name in name")
	}
	return nil
}

// document is a scenario as a file spells it. The loader and the JSON Schema both follow its tags.
type document struct {
	Schema          string                   `json:"$schema,omitempty" doc:"Where editors find this schema. Ignored."`
	Version         int                      `json:"version" required:"" min:"1" max:"1" doc:"The format's version: 1."`
	Description     string                   `json:"description,omitempty" doc:"One line for listings."`
	Seed            int64                    `json:"seed" doc:"Fixes generated subscribers and the fate of faults. Default: 1."`
	MVPD            MVPD                     `json:"mvpd" required:"" doc:"The pay-TV provider."`
	Include         []string                 `json:"include,omitempty" most:"1000" doc:"Files with further parts of this scenario, relative to this file."`
	Channels        entries[channelEntry]    `json:"channels,omitempty" item:"channel" doc:"The catalog, by channel id."`
	ChannelFiles    []sheetFile              `json:"channel_files,omitempty" most:"1000" doc:"Line-ups: CSV or .xlsx sheets with a row for each channel."`
	Packages        entries[packageEntry]    `json:"packages,omitempty" most:"10000" item:"package" doc:"What subscribers can buy, by package id."`
	Subscribers     []subscribers.Subscriber `json:"subscribers,omitempty" item:"subscriber" doc:"Named subscribers."`
	SubscriberFiles []sheetFile              `json:"subscriber_files,omitempty" doc:"CSV or .xlsx sheets with a row for each subscriber."`
	Generate        []generation             `json:"generate,omitempty" most:"1000" item:"generate" doc:"Groups of invented subscribers."`
	Permit          Terms                    `json:"permit" doc:"The terms of a Permit."`
	Rules           []Rule                   `json:"rules,omitempty" most:"10000" item:"rule" doc:"Exceptions. The first match wins."`
	RuleFiles       []sheetFile              `json:"rule_files,omitempty" most:"1000" doc:"Schedules: CSV or .xlsx sheets with a row for each rule. They follow rules."`
	Faults          []Fault                  `json:"faults,omitempty" most:"1000" item:"fault" doc:"Latency and failures."`
	Dialect         Dialect                  `json:"dialect" doc:"How this MVPD's wire differs."`
	Login           Login                    `json:"login" doc:"The IdP."`
	Broker          Broker                   `json:"broker" doc:"How the broker deals with this MVPD."`
	Script          []Step                   `json:"script,omitempty" most:"10000" item:"step" doc:"Steps for mvpdsim run."`
}

func newDocument() document {
	return document{Seed: 1, Permit: defaultTerms(), Dialect: defaultDialect(), Login: defaultLogin(), Broker: defaultBroker()}
}

// MarshalJSON writes the scenario as a file would spell it, with all that its sheets and included files hold inline.
func (s *Scenario) MarshalJSON() ([]byte, error) {
	listed := slices.Collect(s.Subscribers.Listed())
	groups := s.groups(listed)
	return json.Marshal(document{
		Version: formatVersion, Description: s.Description, Seed: s.Seed, MVPD: s.MVPD,
		Channels: s.Catalog.channelEntries, Packages: s.Catalog.packageEntries,
		Subscribers: heirsLast(listed, groups), Generate: groups,
		Permit: s.Permit, Rules: s.Rules, Faults: s.Faults,
		Dialect: s.Dialect, Login: s.Login, Broker: s.Broker, Script: s.loadableScript(),
	})
}

// compiler checks what the shape of a document cannot show, and builds the scenario.
type compiler struct {
	*report
	*Scenario
	// files is nil for a text that came over the network, which may name no file and no URL.
	files *files
	// fourDigitZips is set once the subscribers show that a short zip has lost nothing.
	fourDigitZips bool
	compared      int // see affordsComparing
}

func (c *compiler) compile(doc *document, at place) {
	c.Description, c.Seed, c.MVPD = doc.Description, doc.Seed, doc.MVPD
	c.idAt = c.position(at.key("mvpd").key("id"))
	if c.MVPD.Name == "" {
		c.MVPD.Name = string(c.MVPD.ID)
	}
	if c.MVPD.EntityID == "" {
		c.MVPD.EntityID = "urn:mvpdsim:" + string(c.MVPD.ID)
	}
	c.aliases(c.MVPD.Aliases, at.key("mvpd").key("aliases"), c.distinct(c.MVPD.ID, doc.Login.Proxied...))
	c.Dialect = doc.Dialect
	c.catalog(doc, at)
	c.population(doc, at)
	c.Permit = doc.Permit
	c.obligations(c.Permit.Obligations, Permit, at.key("permit").key("obligations"))
	c.rules(c.withSchedules(doc, at))
	c.faults(doc.Faults, at.key("faults"))
	c.warnOfIdleFaults(at.key("faults"))
	c.login(doc.Login, at.key("login"))
	c.dialect(at.key("dialect"))
	c.broker(doc.Broker, at.key("broker"))
	c.script(doc.Script, at.key("script"))
}
