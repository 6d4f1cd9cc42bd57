package scenarios

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// MVPD names a pay-TV provider.
type MVPD struct {
	ID       MVPDID  `json:"id" required:"" doc:"The MVPD's id in URLs and at the broker: up to 128 of A-Z, a-z, 0-9, '.', '_' and '-'."`
	Name     string  `json:"name,omitempty" doc:"The display name. Default: the id."`
	EntityID string  `json:"entity_id,omitempty" doc:"The SAML entity id. Default: urn:mvpdsim:ID."`
	Aliases  Aliases `json:"aliases,omitempty" most:"1000" nonempty:"" doc:"Further ids that apps may use at the broker, in which * stands for any text."`
}

// MVPDID identifies an MVPD, whatever its letter case.
type MVPDID string

var mvpdIDSyntax = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$`)

func checkMVPDID(id string) error {
	if !mvpdIDSyntax.MatchString(id) {
		return errors.New("an MVPD's id stands in URLs: use up to 128 of A-Z, a-z, 0-9, '.', '_' and '-', and put the display name in name")
	}
	return nil
}

// Aliases are further ids by which apps may name an MVPD or a pass at the broker.
type Aliases []Pattern

// Has reports whether an alias with no wildcard is this id.
func (all Aliases) Has(id MVPDID) bool {
	return slices.ContainsFunc(all, func(p Pattern) bool { return match.IsExact(p) && strings.EqualFold(string(p), string(id)) })
}

// Matches reports whether any alias matches an id that an MVPD could have.
func (all Aliases) Matches(id MVPDID) bool {
	return match.NewNames(all).Match(string(id)) && mvpdIDSyntax.MatchString(string(id))
}

func (all Aliases) check(taken usedIDs, at yamldoc.Place) {
	for i, alias := range all {
		if !mvpdIDSyntax.MatchString(strings.ReplaceAll(string(alias), "*", "x")) {
			at.Index(i).Wrong("%s can match no MVPD's id: use up to 128 of A-Z, a-z, 0-9, '.', '_' and '-', with * for any text", quote(string(alias)))
		}
		if match.IsExact(alias) {
			taken.claim("MVPD", string(alias), at.Index(i))
		}
	}
}

// mvpdIDs returns the scenario's own id, and those of the MVPDs that it fronts.
func (s *Scenario) mvpdIDs() []string {
	all := []string{string(s.MVPD.ID)}
	for _, proxied := range s.Login.Proxied {
		all = append(all, string(proxied.ID))
	}
	return all
}

// usedIDs finds an id that is given twice, in any letter case.
type usedIDs map[string]bool

func newUsedIDs(ids ...string) usedIDs {
	used := usedIDs{}
	for _, id := range ids {
		used[fold(id)] = true
	}
	return used
}

func (used usedIDs) claim(kind, id string, at yamldoc.Place) {
	if used[fold(id)] && id != "" {
		at.Wrong("the %s %s is given twice: give each its own id", kind, quote(id))
	}
	used[fold(id)] = true
}
