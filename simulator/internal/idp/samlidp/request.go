package samlidp

import (
	"cmp"
	"crypto/x509"
	"encoding/xml"
	"errors"
	"fmt"
	"strings"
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
	message    message
	// listed is zero for a provider that needs no set-up.
	listed scenarios.ServiceProvider
}

// receive reads the message at one of the endpoints, and checks what logins and logouts have in common.
func receive(v *signin.Visit, element, path string) (*request, error) {
	r := &request{Visit: v}
	root, err := decode(v.Get("SAMLRequest"), element)
	if err == nil {
		err = r.identify(root)
	}
	if err == nil {
		err = r.authenticate()
	}
	if err != nil {
		if len(v.Scenario.Login.ServiceProviders) > 0 {
			v.Guarded()
		}
		return nil, err
	}
	if err := r.read(); err != nil {
		return nil, err
	}
	return r, cmp.Or(r.insist(r.checkAge()), r.insist(idp.CheckDestination(v.Exchange, r.message.Destination, path)))
}

// identify reads a message as far as it takes to know who claims to have sent it.
func (r *request) identify(root *etree.Element) error {
	r.root, r.id = root, root.SelectAttrValue("ID", "")
	if issuer := root.SelectElement("Issuer"); issuer != nil && issuer.NamespaceURI() == samlmsg.AssertionNamespace {
		r.issuer = strings.Clone(strings.TrimSpace(issuer.Text())) // it is kept, and its padding has no limit
	}
	switch err, version := r.checkNames("the Issuer"), root.SelectAttrValue("Version", ""); {
	case r.issuer == "":
		return fmt.Errorf("the %s has no Issuer in the namespace %s", root.Tag, samlmsg.AssertionNamespace)
	case err != nil:
		return err
	case r.id == "":
		return fmt.Errorf("the %s has no ID", root.Tag)
	case version != "2.0":
		return fmt.Errorf("the %s has Version %.20q, not \"2.0\"", root.Tag, version)
	}
	return nil
}

// checkNames bounds what is kept or handed back, and then gives the journal the programmer.
func (r *request) checkNames(issuerName string) error {
	err := cmp.Or(
		signin.Limit(issuerName, r.issuer, longestName), signin.Limit("the ID", r.id, longestName),
		signin.Limit("RelayState", r.Get("RelayState"), longestRelayState),
	)
	if err == nil {
		_, r.Entry.Requestor = samlmsg.Principal(r.issuer)
	}
	return err
}

func (r *request) read() error {
	r.noteUnreadAttributes()
	if err := r.checkElements(r.root); err != nil {
		return err
	}
	if err := xml.Unmarshal(samlmsg.Marshal(r.root), &r.message); err != nil {
		return fmt.Errorf("the %s cannot be read: %.300s", r.root.Tag, err.Error())
	}
	return nil
}

// insist holds a listed provider to a rule. Any other is served all the same, so that a saved request keeps working.
func (r *request) insist(broken error) error {
	if broken == nil || r.listed.EntityID != "" {
		return broken
	}
	r.depart(broken.Error())
	return nil
}

func (r *request) depart(how string) { r.Entry.Departures = append(r.Entry.Departures, how) }

// findListed refuses an issuer that is not on the scenario's list, if it has one.
func (r *request) findListed() error {
	login := &r.Scenario.Login
	entityID, _ := samlmsg.Principal(r.issuer)
	if listed := cmp.Or(login.ServiceProvider(r.issuer), login.ServiceProvider(entityID)); listed != nil {
		r.listed = *listed
	} else if len(login.ServiceProviders) > 0 {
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
	issued, until := time.Time(r.message.IssueInstant), time.Time(r.message.NotOnOrAfter)
	switch {
	case issued.IsZero():
		return fmt.Errorf("the %s has no IssueInstant, a time such as 2030-01-31T12:00:00Z", r.root.Tag)
	case time.Since(issued) > oldest:
		return fmt.Errorf("IssueInstant %s is more than an hour ago", r.message.IssueInstant)
	case time.Until(issued) > tolerance:
		return fmt.Errorf("IssueInstant %s is more than 5 minutes ahead of the real time, %s", r.message.IssueInstant, time.Now().UTC().Format(time.RFC3339))
	case !until.IsZero() && time.Since(until) > tolerance:
		return fmt.Errorf("the %s expired at %s", r.root.Tag, r.message.NotOnOrAfter)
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
	if r.listed.SignAssertions && sealer.Placement == scenarios.SignResponse {
		sealer.Placement = scenarios.SignBoth
	}
	return sealer
}
