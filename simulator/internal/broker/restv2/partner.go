package restv2

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// apple is the only partner, and the issuer of its profiles.
const apple = "Apple"

type authenticationRequestBody struct {
	Type           string   `json:"type"`
	Request        []byte   `json:"request"`
	AttributeNames []string `json:"attributesNames"`
}

// admitPartner is admitDevice for the calls whose MVPD is the one in the framework status, or else the fallback.
func admitPartner(c *Call, fallback string) error {
	c.caller.ServiceProvider, c.caller.Partner = c.Vars["sp"], readPartnerStatus(c)
	return admitDevice(c, cmp.Or(string(c.caller.PartnerMVPD()), fallback))
}

// CreatePartnerSession gives an app the SAML request for Apple's framework, or falls back on an ordinary session.
func CreatePartnerSession(c *Call) error {
	if !strings.EqualFold(c.Vars["partner"], apple) {
		return createSession(c, "configuration_fallback")
	}
	// Here an invalid parameter counts as missing, and refuses nothing.
	fallback := c.form().Get("mvpd")
	if _, unknown := c.caller.MVPDs.Find(c.Vars["sp"], scenarios.MVPDID(fallback)); unknown != nil {
		c.remark(broker.ErrorOf(unknown).Cause)
		fallback = ""
	}
	if err := c.inject(admitPartner(c, fallback)); err != nil {
		return err
	}
	given, invalid := readParameters(c)
	if invalid != nil {
		c.remark(broker.ErrorOf(invalid).Cause)
		given.RedirectURL = ""
	}
	if c.caller.MVPD != nil {
		given.MVPD = c.caller.MVPD.ID
	}
	switch off, badStatus := c.caller.PartnerOff(), c.caller.Partner.Check(c.caller.MVPD); {
	case c.core.Standing(&c.caller) != "":
		return startSession(c, given, "none")
	case off != "":
		c.remark(off)
		return startSession(c, given, "configuration_fallback")
	case badStatus != nil:
		c.remark(broker.ErrorOf(badStatus).Cause)
		return startSession(c, given, "pfs_fallback")
	case given.Domain == "" || given.RedirectURL == "":
		c.remark("Apple's sign-on needs domainName and redirectUrl.")
		return startSession(c, given, "missing_parameters_fallback")
	}
	request, challenge := c.upstream().PartnerRequest()
	c.core.StartPartnerLogin(&c.caller, challenge)
	return answerSession(c, sessionBody{
		ActionName: "partner_profile", ActionType: "direct", ReasonType: "none", SessionID: broker.NewUUID(),
		URL: "/api/v2/" + url.PathEscape(c.caller.ServiceProvider) + "/profiles/sso/" + apple, MVPD: given.MVPD, ServiceProvider: c.caller.ServiceProvider,
		AuthenticationRequest: &authenticationRequestBody{Type: "saml", Request: request, AttributeNames: attributeNames(c.caller.MVPD.Settings.Dialect)},
	})
}

// attributeNames lists what the broker asks the framework to fetch from the MVPD.
func attributeNames(dialect *scenarios.Dialect) []string {
	names := []string{}
	for _, attribute := range [...]scenarios.LoginAttribute{
		scenarios.AttributeSubjectToken, scenarios.AttributeGUID, scenarios.AttributeIdentifier, scenarios.AttributeHousehold, scenarios.AttributeZip,
		scenarios.AttributeMaxTVRating, scenarios.AttributeMaxMovieRating, scenarios.AttributeHBAStatus, scenarios.AttributeAuthorizedResources,
	} {
		if name := dialect.AttributeName(attribute); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// PartnerProfile exchanges the SAML response from Apple's framework for a profile. Under degradation it gives
// a degraded one, and with no sign-on the ordinary list.
func PartnerProfile(c *Call) error {
	if err := c.inject(admitPartner(c, "")); err != nil {
		return err
	}
	switch degraded, off := c.caller.DegradedProfile(), c.caller.PartnerOff(); {
	case !strings.EqualFold(c.Vars["partner"], apple):
		return broker.Fail(broker.InvalidPartner, "The only partner is Apple, not %.40q.", c.Vars["partner"])
	case degraded != nil:
		return answerProfiles(c, http.StatusOK, degraded)
	case off != "":
		c.remark(off)
		return answerProfiles(c, http.StatusOK, c.core.Profiles(&c.caller))
	}
	document, unreadable := readSAMLResponse(c)
	if err := cmp.Or(c.caller.Partner.Check(c.caller.MVPD), unreadable); err != nil {
		return err
	}
	unverified, err := samlmsg.Parse(document)
	if err != nil {
		return broker.Fail(broker.InvalidSAMLResponse, "The response is not well-formed XML: %.200s.", err.Error())
	}
	profile, err := c.core.FinishPartnerLogin(&c.caller, unverified.SelectAttrValue("InResponseTo", ""), c.identifyBySAML)
	if err != nil {
		return err
	}
	return answerProfiles(c, http.StatusCreated, []broker.Profile{profile})
}
