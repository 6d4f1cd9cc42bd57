package samlidp

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

const contextClasses = "urn:oasis:names:tc:SAML:2.0:ac:classes:"

// cannotMeet lists a demand that a login here does not meet. The provider can see that in the assertion, and
// libraries make such demands by default, so only a strict MVPD answers with a status in place of the login.
func (r *authnRequest) cannotMeet(code, subCode samlmsg.StatusCode, why string) {
	if r.Scenario.Dialect.Strict {
		r.refuse(code, subCode, why)
		return
	}
	r.depart(why)
}

// refuse answers with a status in place of the login. The first refusal stands.
func (r *authnRequest) refuse(code, subCode samlmsg.StatusCode, why string) {
	r.depart(why)
	r.refusal = cmp.Or(r.refusal, samlmsg.Status{Code: code, SubCode: subCode, Message: why})
}

// readViewer keeps the login to the viewer whom the request names, and checks how they are to be named in the answer.
func (r *authnRequest) readViewer() {
	switch subject := r.message.Subject; {
	case subject == nil:
	case subject.NameID != nil:
		r.demand.Subject = strings.TrimSpace(*subject.NameID)
	default:
		r.refuse(samlmsg.Requester, saml.StatusUnknownPrincipal, "the Subject has no NameID, and this MVPD reads no other identifier")
	}
	switch format := saml.NameIDFormat(strings.TrimSpace(r.message.NameIDPolicy.Format)); format {
	case "", saml.PersistentNameIDFormat, saml.UnspecifiedNameIDFormat, "urn:oasis:names:tc:SAML:2.0:nameid-format:unspecified":
	default:
		r.cannotMeet(samlmsg.Requester, saml.StatusInvalidNameIDPolicy,
			fmt.Sprintf("the NameIDPolicy asks for the format %.200q, and this MVPD gives only persistent ids", format))
	}
}

// spNameQualifier is the namespace of the NameID: the one asked for, or else the provider's own.
func (r *authnRequest) spNameQualifier() string {
	return cmp.Or(strings.TrimSpace(r.message.NameIDPolicy.SPNameQualifier), r.issuer)
}

// chooseContext gives a provider the kind of password login that it asks for, since a simulator often runs without TLS.
func (r *authnRequest) chooseContext() string {
	usual := password
	if strings.HasPrefix(r.URL(ssoPath), "https:") {
		usual = protectedPassword
	}
	requested := r.message.RequestedAuthnContext
	if requested == nil {
		return usual
	}
	comparison := cmp.Or(strings.TrimSpace(requested.Comparison), "exact")
	var classes []string
	for _, class := range requested.Classes {
		classes = append(classes, strings.TrimSpace(class))
	}
	// A class that is itself asked for comes first, in the provider's order.
	for _, class := range classes {
		if comparison != "better" && (class == password || class == protectedPassword) {
			return class
		}
	}
	for _, offered := range [...]string{usual, protectedPassword} {
		if slices.ContainsFunc(classes, func(class string) bool { return meets(offered, comparison, class) }) {
			return offered
		}
	}
	r.refuse(samlmsg.Responder, saml.StatusNoAuthnContext, fmt.Sprintf(
		"the RequestedAuthnContext asks for %.200q (%.20s), and this MVPD offers only Password and PasswordProtectedTransport",
		strings.Join(classes, " "), comparison))
	return usual
}

func meets(offered, comparison, class string) bool {
	switch comparison {
	case "minimum", "better":
		return strength(offered) > strength(class)
	case "maximum":
		return strength(offered) < strength(class)
	}
	return class == contextClasses+"unspecified"
}

// strength orders the classes, which SAML leaves to the identity provider. Any other counts as stronger than a password.
func strength(class string) int {
	weakestFirst := []string{contextClasses + "unspecified", contextClasses + "InternetProtocol", password, protectedPassword}
	if rank := slices.Index(weakestFirst, class); rank >= 0 {
		return rank
	}
	return len(weakestFirst)
}

// pickProxied reads the IDPList or, with none, the parameter mvpd.
func (r *authnRequest) pickProxied() (err error) {
	var wanted []string
	for _, entry := range r.message.IDPEntries {
		wanted = append(wanted, strings.TrimSpace(entry.ProviderID))
	}
	if len(wanted) == 0 {
		r.demand.Proxied, err = r.Proxied(r.Values["mvpd"]...)
		return err
	}
	r.demand.Proxied, err = r.Proxied(wanted...)
	own := r.Scenario.MVPD
	namesOwn := func(name string) bool { return idp.IsNamed(own, name) }
	switch {
	case err != nil && !r.Scenario.Dialect.Strict:
		return err
	case r.demand.Proxied == nil && !slices.ContainsFunc(wanted, namesOwn):
		r.cannotMeet(samlmsg.Responder, saml.StatusNoSupportedIDP,
			fmt.Sprintf("the IDPList asks for %.200q, which is neither %s nor in login.proxied", wanted[0], own.ID))
	}
	return nil
}
