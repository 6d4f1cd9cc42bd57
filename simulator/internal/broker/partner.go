package broker

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// PartnerStatus is what Apple's framework says of the viewer. It is zero for a call that has none that can be read.
type PartnerStatus struct {
	Access    scenarios.AccessStatus
	MappingID string
	Expired   bool
}

// Apple gives the MVPD's entry in broker.apple_mvpds, with its defaults. An alias has the boarding status of its MVPD,
// and is its own mapping id. An MVPD with no sign-on is only in the picker.
func (m *MVPD) Apple() scenarios.AppleMVPD {
	var listed scenarios.AppleMVPD
	for _, entry := range m.Settings.AppleMVPDs {
		if strings.EqualFold(string(cmp.Or(entry.MVPD, m.Settings.Host.ID)), string(cmp.Or(m.aliasOf, m.ID))) {
			listed = entry
		}
	}
	if m.Aliased() {
		listed.PlatformMappingID = ""
	}
	if !m.OffersApple() {
		listed.BoardingStatus = scenarios.BoardingPicker
	}
	return scenarios.AppleMVPD{
		MVPD: m.ID, PlatformMappingID: cmp.Or(listed.PlatformMappingID, string(m.ID)), BoardingStatus: cmp.Or(listed.BoardingStatus, scenarios.BoardingSupported),
	}
}

// OffersApple reports whether apps may use Apple's framework for the MVPD, if only its picker.
func (m *MVPD) OffersApple() bool { return m.Pass == nil && m.Settings.Offers(scenarios.SSOApple) }

// Boarded reports whether Apple's framework signs the MVPD's viewers on.
func (m *MVPD) Boarded() bool { return m.Apple().BoardingStatus == scenarios.BoardingSupported }

// Offers reports whether a kind of single sign-on is on for any MVPD.
func (d Directory) Offers(kind scenarios.SSOKind) bool {
	return slices.ContainsFunc(d, func(s Settings) bool { return s.Offers(kind) })
}

func (s PartnerStatus) names(m *MVPD) bool {
	return m.Pass == nil && strings.EqualFold(m.Apple().PlatformMappingID, s.MappingID)
}

// PartnerMVPD returns the id of the service provider's MVPD that the caller's status names, valid or not, or nothing.
func (c *Caller) PartnerMVPD() scenarios.MVPDID {
	for _, m := range c.MVPDs.Integrated(c.ServiceProvider) {
		if c.Partner.names(&m) {
			return m.ID
		}
	}
	// An MVPD may answer to ids that the configuration does not list.
	if m, _ := c.MVPDs.Find(c.ServiceProvider, scenarios.MVPDID(c.Partner.MappingID)); m != nil && m.serves(c.ServiceProvider) && c.Partner.names(m) {
		return m.ID
	}
	return ""
}

// Check says why the status gives no sign-on with an MVPD, which may be nil.
func (s PartnerStatus) Check(m *MVPD) error {
	switch {
	case s.Access == "":
		return Fail(PartnerAccessAbsent, "Send AP-Partner-Framework-Status: the base64 of JSON with frameworkPermissionInfo.accessStatus.")
	case s.Access == scenarios.AccessNotDetermined:
		return Fail(PartnerAccessUndetermined, "The framework status has the accessStatus notDetermined: ask the viewer for access.")
	case s.Access != scenarios.AccessGranted:
		return Fail(PartnerAccessNotGranted, "The framework status has the accessStatus %.40q, not granted.", s.Access)
	case m == nil || !s.names(m):
		return Fail(PartnerProviderUnknown, "The framework status has the id %.140q, which is no MVPD's platformMappingId in the configuration.", s.MappingID)
	case s.Expired:
		return Fail(PartnerStatusExpired, "The framework status needs an expirationDate in the future, in milliseconds.")
	}
	return nil
}

func (c *Caller) signedOnAtPartner(m *MVPD) bool {
	return c.Partner.Access == scenarios.AccessGranted && m.Boarded() && c.Partner.Check(m) == nil
}

// PartnerOff says why the configuration gives the caller no sign-on with Apple, or nothing.
func (c *Caller) PartnerOff() string {
	switch {
	case !c.MVPDs.Offers(scenarios.SSOApple) || c.MVPD != nil && !c.MVPD.OffersApple():
		return "broker.sso does not list apple."
	case c.MVPD != nil && !c.MVPD.Boarded():
		return "The MVPD's boarding status is PICKER."
	}
	return ""
}

// StartPartnerLogin remembers that the caller has a SAML request.
func (b *Broker) StartPartnerLogin(c *Caller, challenge Challenge) {
	r := Attempt{Span: Span{c.Now, sessionLifetime}, Challenge: challenge, ServiceProvider: c.ServiceProvider, MVPD: c.MVPD.ID, Device: c.Device.ID}
	b.partnerRequests.Put(challenge.RequestID, r, r.End())
}

// FindPartnerRequest returns a request that still waits for its response.
func (b *Broker) FindPartnerRequest(id string, now time.Time) (Attempt, error) {
	r, known := b.partnerRequests.Get(id)
	switch {
	case !known:
		return r, Fail(InvalidSAMLResponse, "The SAML request %.60q is answered already, or did not come from this simulator's or sandbox's sessions/sso/Apple.", id)
	case r.over(now):
		return r, Fail(InvalidSAMLResponse, "A SAML request lasts 30 minutes on the simulator's clock: start another session.")
	}
	return r, nil
}

// FinishPartnerLogin gives the caller a profile for the response to a request, once. identify reads the response.
func (b *Broker) FinishPartnerLogin(c *Caller, requestID string, identify func(Challenge) (Identity, error)) (Profile, error) {
	r, err := b.FindPartnerRequest(requestID, c.Now)
	switch {
	case err != nil:
		return Profile{}, err
	case !strings.EqualFold(r.ServiceProvider, c.ServiceProvider) || r.Device != c.Device.ID:
		return Profile{}, Fail(InvalidSAMLResponse, "The response is to a request of another service provider or device.")
	case !strings.EqualFold(string(r.MVPD), string(c.MVPD.ID)):
		return Profile{}, Fail(PartnerProviderMismatch, "The framework status names %s, and the SAML request was for %s.", c.MVPD.ID, r.MVPD)
	}
	identity, err := identify(r.Challenge)
	if err != nil {
		return Profile{}, err
	}
	if _, first := b.partnerRequests.Take(requestID); !first {
		return Profile{}, Fail(InvalidSAMLResponse, "Another call has just used the response to this request.")
	}
	return b.AddPartnerProfile(c, identity), nil
}

// AddPartnerProfile gives the caller's device the profile of a sign-on with Apple.
func (b *Broker) AddPartnerProfile(c *Caller, identity Identity) Profile {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.storeLogin(c, identity, []holder{c.deviceAt(c.MVPD, AppleSSO)}).profile(c.MVPD, AppleSSO)
}
