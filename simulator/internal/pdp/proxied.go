package pdp

import (
	"cmp"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// ownLogins narrows a subscriber's logins to those that a request by subject-id can mean, at an MVPD
// that fronts others. Its answer must come from the issuer of its own login.
func (q *inquiry) ownLogins(all []*idp.Login) []*idp.Login {
	if len(q.scenario.Login.Proxied) == 0 {
		return all
	}
	narrow := func(keep func(*idp.Login) bool) {
		if kept := slices.DeleteFunc(slices.Clone(all), func(l *idp.Login) bool { return !keep(l) }); len(kept) > 0 {
			all = kept
		}
	}
	if issuer, named := q.namedIssuer(); named {
		narrow(func(l *idp.Login) bool { return l.Issuer == issuer })
	}
	narrow(func(l *idp.Login) bool { return l.Live(q.Now) })
	if !haveSeveralIssuers(all) || !q.request.Form.HasQuery() {
		return all
	}
	asker, _ := samlmsg.Principal(q.request.Query.Issuer)
	narrow(func(l *idp.Login) bool {
		provider, _ := samlmsg.Principal(l.Client)
		return provider == asker
	})
	narrow(func(l *idp.Login) bool { return l.Client == q.request.Query.Issuer })
	if haveSeveralIssuers(all) {
		q.request.Notes = append(q.request.Notes, "the subject-id has logins at several proxied MVPDs, and the newest answers: "+
			"name one as the Attribute's Issuer, or with the parameter mvpd")
	}
	return all
}

func haveSeveralIssuers(logins []*idp.Login) bool {
	return slices.ContainsFunc(logins, func(l *idp.Login) bool { return l.Issuer != logins[0].Issuer })
}

// namedIssuer returns the issuer that the request names, spelt as in a login: empty for the fronting MVPD itself.
func (q *inquiry) namedIssuer() (issuer string, named bool) {
	name := cmp.Or(q.Request.URL.Query().Get("mvpd"), q.request.SubjectIssuer)
	isNamed := func(m scenarios.MVPD) bool { return idp.IsNamed(m, name) }
	if i := slices.IndexFunc(q.scenario.Login.Proxied, isNamed); i >= 0 {
		return q.scenario.Login.Proxied[i].EntityID, true
	}
	return "", isNamed(q.scenario.MVPD)
}
