// Package scenarios is the scenario file format: its types, loading and validation, its JSON Schema,
// and the built-in scenarios. A scenario describes one MVPD.
//
// Fields and methods whose types are internal serve the simulator, and may change with any release.
package scenarios

import (
	"cmp"
	"encoding/json"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Scenario is one MVPD, validated, with every default filled in. It is an immutable snapshot: treat
// the fields as read-only, and use the With and Without methods to derive a changed one.
type Scenario struct {
	// Source is the file's path, or the name that the text was loaded under.
	Source      string
	Description string
	Seed        int64
	MVPD        MVPD
	Catalog     *catalog.Catalog
	Subscribers *subscribers.Directory
	Permit      Terms
	// StatesTTL is false where Permit.TTL is only the default.
	StatesTTL bool
	Rules     []Rule
	Faults    []Fault
	Dialect   Dialect
	Login     Login
	Broker    Broker
	Script    []Step

	ruleIndex match.Index
	generate  []generation
	zips      shortZips
	room      int              // how many more subscribers changes may add
	idAt      yamldoc.Position // where the MVPD's id stands, for a clash with another file
	changed   bool             // by a With or Without method
}

// ResourceKind is a resource's level in the catalog: network, channel or content.
type ResourceKind = catalog.Kind

// The levels.
const (
	Network = catalog.Network
	Channel = catalog.Channel
	Content = catalog.Content
)

// document is a scenario as a file spells it. The loader and the JSON Schema both follow its tags.
type document struct {
	Schema          string                                `json:"$schema,omitempty" local:"" doc:"Where editors find this schema. Ignored."`
	Version         version                               `json:"version" required:"" min:"1" max:"1" doc:"The format's version: 1."`
	Description     string                                `json:"description,omitempty" local:"" doc:"One line for listings."`
	Seed            int64                                 `json:"seed" doc:"Fixes generated subscribers and the fate of faults. Default: 1; 0 is a seed like any other."`
	MVPD            MVPD                                  `json:"mvpd" required:"" doc:"The pay-TV provider."`
	Include         []string                              `json:"include,omitempty" local:"" most:"1000" doc:"Files with further parts of this scenario, relative to this file. Their lists follow this file's, and other settings are merged key by key."`
	ShortZips       bool                                  `json:"short_zips,omitempty" doc:"Zips of 3, 4 or 8 digits have not lost a leading zero, and are taken as written."`
	Channels        yamldoc.Entries[catalog.ChannelEntry] `json:"channels,omitempty" item:"channel" doc:"The catalog, by channel id."`
	ChannelFiles    []sheetFile                           `json:"channel_files,omitempty" most:"1000" doc:"Line-ups: CSV or .xlsx sheets with a row for each channel."`
	Packages        yamldoc.Entries[catalog.PackageEntry] `json:"packages,omitempty" most:"10000" item:"package" doc:"What subscribers can buy, by package id."`
	Subscribers     []subscribers.Subscriber              `json:"subscribers,omitempty" item:"subscriber" doc:"Named subscribers."`
	SubscriberFiles []sheetFile                           `json:"subscriber_files,omitempty" doc:"CSV or .xlsx sheets with a row for each subscriber."`
	Generate        []generation                          `json:"generate,omitempty" most:"1000" item:"generate" doc:"Groups of invented subscribers."`
	Permit          Terms                                 `json:"permit" doc:"The terms of a Permit."`
	Rules           []Rule                                `json:"rules,omitempty" most:"10000" item:"rule" doc:"Exceptions. The first matching rule with a decision wins. Failing one, the first grant and the first rule of terms count."`
	RuleFiles       []sheetFile                           `json:"rule_files,omitempty" most:"1000" doc:"Schedules: CSV or .xlsx sheets with a row for each rule. They follow rules."`
	Faults          []Fault                               `json:"faults,omitempty" most:"1000" item:"fault" doc:"Latency and failures."`
	Dialect         Dialect                               `json:"dialect" doc:"How this MVPD's wire differs."`
	Login           Login                                 `json:"login" doc:"The IdP."`
	Broker          Broker                                `json:"broker" doc:"How the broker deals with this MVPD."`
	Script          []Step                                `json:"script,omitempty" most:"10000" item:"step" doc:"Steps for mvpdsim run."`
}

func defaults() document {
	return document{
		Seed:    1,
		Permit:  Terms{TTL: TTL(day), Obligations: []Obligation{{ID: ObligationLog}, {ID: ObligationReauthz}}},
		Dialect: Dialect{Statement: StatementSchema, Sign: SignResponse, SignatureAlgorithm: RSASHA256},
		Login:   Login{TTL: Duration(30 * day), HomeBased: true, HomeBasedTTL: Duration(day), AccessTokenTTL: Duration(day / 24)},
		Broker: Broker{
			Login: LoginSAML, Authorization: AuthorizeXACML, Timeout: 5 * oneSecond, FallbackTTL: TTL(day), Cache: true,
			Degradation: NoDegradation, Preauthorize: PreauthorizeMulti, MaxAuthorize: 1, MaxPreauthorize: 5, ResourceFormat: ResourceAsSent,
		},
	}
}

// MarshalJSON writes the scenario as a file would spell it, with all that its sheets and included files hold inline.
func (s *Scenario) MarshalJSON() ([]byte, error) {
	listed, groups := s.population()
	return json.Marshal(document{
		Version: 1, Description: s.Description, Seed: s.Seed, MVPD: s.MVPD, ShortZips: s.zips.found,
		Channels: s.Catalog.ChannelEntries, Packages: s.Catalog.PackageEntries,
		Subscribers: listed, Generate: groups,
		Permit: s.Permit, Rules: s.Rules, Faults: s.loadableFaults(),
		Dialect: s.Dialect, Login: s.Login, Broker: s.Broker, Script: s.loadableScript(),
	})
}

// compile checks what the shape of a document cannot show, and builds the scenario. Each section needs those before it.
func (doc *document) compile(at yamldoc.Place) *Scenario {
	s := &Scenario{
		Source: at.Name, Description: doc.Description, Seed: doc.Seed, MVPD: doc.MVPD,
		Permit: doc.Permit, StatesTTL: at.Key("permit").Has("ttl"), Dialect: doc.Dialect, Login: doc.Login,
		zips: shortZips{meant: doc.ShortZips}, idAt: at.Key("mvpd").Key("id").Position(),
	}
	s.MVPD.Name = cmp.Or(s.MVPD.Name, string(s.MVPD.ID))
	s.MVPD.EntityID = cmp.Or(s.MVPD.EntityID, "urn:mvpdsim:"+string(s.MVPD.ID))
	s.MVPD.Aliases.check(newUsedIDs(s.mvpdIDs()...), at.Key("mvpd").Key("aliases"))

	sheets := &sheetReader{Scenario: s, doc: doc, at: at, held: map[string]bool{}, unknownPackages: map[string]string{}}
	builder := catalog.NewBuilder(doc.Channels, doc.Packages, at)
	sheets.readLineups(builder)
	if at.Halted() {
		return nil
	}
	s.Catalog = builder.Build()
	s.setSubscribers(doc, sheets, at)
	checkObligations(s.Permit.Obligations, Permit, at.Key("permit").Key("obligations"))
	rows, idleRows := sheets.readSchedules()
	rules := append(placedRules(doc.Rules, at.Key("rules")), rows...)
	s.setRules(rules)
	s.checkIdleRows(idleRows, rules)
	s.addFaults(doc.Faults, at.Key("faults"))
	s.checkHiddenFaults(at.Key("faults"))
	s.Login.check(s.MVPD.ID, at.Key("login"))
	s.Dialect.check(&s.Login, at.Key("dialect"))
	s.setBroker(doc.Broker, at.Key("broker"))
	s.setScript(doc.Script, at.Key("script"))
	return s
}
