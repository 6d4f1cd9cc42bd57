package samlidp

import (
	"cmp"
	"crypto/x509"
	"errors"
	"fmt"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

const (
	// longestName is SAML's limit for an entity id. RelayState may be much longer than its 80 bytes, as it often is.
	longestName       = 1024
	longestRelayState = 8192
	// oldest leaves a viewer time at the form, which sends the request again.
	oldest    = time.Hour
	tolerance = 5 * time.Minute
)

// request is a message of a service provider that this MVPD serves.
type request struct {
	*signin.Visit
	// root has only what was signed, where a signature is checked.
	root       *etree.Element
	id, issuer string
	// listed is nil for a provider that needs no set-up.
	listed *scenarios.ServiceProvider
}

// receive reads the message at one of the endpoints, and checks what logins and logouts have in common.
func receive(v *signin.Visit, element, path string) (*request, error) {
	r, err := readAuthentic(v, element)
	if err != nil {
		if len(v.Scenario.Login.ServiceProviders) > 0 {
			v.Guarded()
		}
		return nil, err
	}
	r.noteUnreadAttributes()
	destination := idp.CheckDestination(v.Exchange, r.root.SelectAttrValue("Destination", ""), path)
	return r, cmp.Or(r.checkElements(r.root), r.insist(r.checkAge()), r.insist(destination))
}

// readAuthentic reads a message as far as it takes to know that its sender is served.
func readAuthentic(v *signin.Visit, element string) (*request, error) {
	root, err := decode(v.Get("SAMLRequest"), element)
	if err != nil {
		return nil, err
	}
	r := &request{Visit: v, root: root, id: root.SelectAttrValue("ID", "")}
	if r.issuer, err = issuerOf(root); err != nil {
		return nil, err
	}
	if err := cmp.Or(
		signin.Limit("the Issuer", r.issuer, longestName), signin.Limit("the ID", r.id, longestName),
		signin.Limit("RelayState", v.Get("RelayState"), longestRelayState),
	); err != nil {
		return nil, err
	}
	r.nameRequestor()
	if r.id == "" {
		return nil, fmt.Errorf("the %s has no ID", element)
	}
	if version := root.SelectAttrValue("Version", ""); version != "2.0" {
		return nil, fmt.Errorf("the %s has Version %.20q, not \"2.0\"", element, version)
	}
	return r, r.authenticate()
}

// insist holds a listed provider to a rule. Any other is served all the same, so that a saved request keeps working.
func (r *request) insist(broken error) error {
	if broken == nil || r.listed != nil {
		return broken
	}
	r.depart(broken.Error())
	return nil
}

func (r *request) depart(how string) { r.Entry.Departures = append(r.Entry.Departures, how) }

func (r *request) nameRequestor() { _, r.Entry.Requestor = samlmsg.Principal(r.issuer) }

// findListed refuses an issuer that is not on the scenario's list, if it has one.
func (r *request) findListed() error {
	login := &r.Scenario.Login
	entityID, _ := samlmsg.Principal(r.issuer)
	r.listed = cmp.Or(login.ServiceProvider(r.issuer), login.ServiceProvider(entityID))
	if r.listed == nil && len(login.ServiceProviders) > 0 {
		known := signin.List(login.ServiceProviders, func(p scenarios.ServiceProvider) string { return p.EntityID })
		return fmt.Errorf("the Issuer %q is not in login.service_providers, which has %s", entityID, known)
	}
	return nil
}

func (r *request) authenticate() error {
	if len(r.Scenario.Login.ServiceProviders) == 0 {
		return nil
	}
	entityID, _ := samlmsg.Principal(r.issuer)
	if entityID == exchange.OwnBroker {
		pair, err := r.Keys.Signing()
		if err != nil {
			return err
		}
		return r.verify([]*x509.Certificate{pair.Certificate}, false)
	}
	if err := r.findListed(); err != nil || len(r.listed.Signing()) == 0 {
		return err
	}
	return r.verify(r.listed.Signing(), r.listed.AllowUnsigned)
}

func (r *request) verify(certificates []*x509.Certificate, allowUnsigned bool) error {
	err := samlmsg.VerifyRedirect(r.Raw, certificates)
	if errors.Is(err, samlmsg.ErrUnsigned) {
		var signed *etree.Element
		if signed, err = samlmsg.Verify(r.root, certificates); err == nil {
			r.root = signed
		}
	}
	switch unsigned := errors.Is(err, samlmsg.ErrUnsigned); {
	case err == nil || unsigned && allowUnsigned:
		return nil
	case unsigned:
		return fmt.Errorf("the %s of %q has no signature: sign it, or set allow_unsigned in login.service_providers", r.root.Tag, r.issuer)
	}
	return fmt.Errorf("the signature on the %s of %q does not hold: %w", r.root.Tag, r.issuer, err)
}

// checkAge goes by real time, in which the sender lives.
func (r *request) checkAge() error {
	text := r.root.SelectAttrValue("IssueInstant", "")
	issued, err := time.Parse(time.RFC3339, text)
	if err != nil {
		issued, err = time.Parse(time.RFC3339, text+"Z")
	}
	switch age := time.Since(issued); {
	case err != nil:
		return fmt.Errorf("IssueInstant %.50q is not a time such as 2030-01-31T12:00:00Z", text)
	case age > oldest:
		return fmt.Errorf("IssueInstant %.50s is more than an hour ago", text)
	case age < -tolerance:
		return fmt.Errorf("IssueInstant %.50s is more than 5 minutes ahead of the real time, %s", text, time.Now().UTC().Format(time.RFC3339))
	}
	return nil
}

// header starts the answer, from the proxied MVPD with that entity id or else from the MVPD itself.
func (r *request) header(proxied, destination string) samlmsg.Header {
	return samlmsg.Header{
		Issuer: cmp.Or(proxied, r.Scenario.MVPD.EntityID), Audience: r.issuer,
		InResponseTo: r.id, Destination: destination, Now: time.Now().UTC(),
	}
}

// sealer signs as the dialect says for logins, and the assertion too for a provider that wants it.
func (r *request) sealer() samlmsg.Sealer {
	sealer := r.Sealer()
	sealer.Placement = r.Scenario.Dialect.LoginSigning()
	if r.listed != nil && r.listed.SignAssertions && sealer.Placement == scenarios.SignResponse {
		sealer.Placement = scenarios.SignBoth
	}
	return sealer
}
