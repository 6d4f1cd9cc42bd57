package actor

import (
	"encoding/base64"
	"encoding/json"
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// The headers with which an app describes its viewer.
const (
	DeviceHeader     = "AP-Device-Identifier"
	DeviceInfoHeader = "X-Device-Info"
	IdentityHeader   = "AP-TempPass-Identity"
	AddressHeader    = "X-Forwarded-For"
)

// Fingerprint returns the value of [DeviceHeader] for a device's id.
func Fingerprint(device string) string {
	return "fingerprint " + base64.StdEncoding.EncodeToString([]byte(device))
}

// PassIdentity returns the value of [IdentityHeader] for a viewer of a promotional pass.
func PassIdentity(id string) string {
	return base64.StdEncoding.EncodeToString(marshal(map[string]string{"id": id}))
}

// DeviceInfo returns the value of [DeviceInfoHeader] for a device of the platform. For a category of
// platforms, it describes a device that belongs to no named one.
func DeviceInfo(platform scenarios.Platform) string {
	device := map[scenarios.Platform]struct{ hardware, model, system string }{
		scenarios.PlatformDesktop:     {"Desktop", "PC", "Linux"},
		scenarios.PlatformMobile:      {"MobilePhone", "Phone", "Other"},
		scenarios.PlatformTVConnected: {"SetTopBox", "Box", "Other"},
		scenarios.PlatformIOS:         {"MobilePhone", "iPhone", "iOS"},
		scenarios.PlatformAndroid:     {"MobilePhone", "Phone", "Android"},
		scenarios.PlatformTVOS:        {"SetTopBox", "AppleTV", "tvOS"},
		scenarios.PlatformRoku:        {"SetTopBox", "Roku", "Roku OS"},
		scenarios.PlatformFireTV:      {"SetTopBox", "AFTMM", "Fire OS"},
	}[platform]
	info := map[string]string{
		"primaryHardwareType": device.hardware, "model": device.model, "version": "1.0",
		"osName": device.system, "osVersion": "1.0", "connectionType": "LAN",
	}
	return base64.StdEncoding.EncodeToString(marshal(info))
}

func marshal[T string | []string](object map[string]T) []byte {
	text, _ := json.Marshal(object) // texts always marshal
	return text
}

// Register returns the call that gets a client its credentials. Like each call, it has a URL relative to the broker's base.
func Register(softwareStatement string) Request {
	return post("/o/client/register", "application/json", marshal(map[string]string{"software_statement": softwareStatement}))
}

// Token returns the call that trades a client's credentials for an access token.
func Token(clientID, clientSecret string) Request {
	return PostForm("/o/client/token", url.Values{"grant_type": {"client_credentials"}, "client_id": {clientID}, "client_secret": {clientSecret}})
}

// SessionForm returns the parameters of a login that needs no more.
func SessionForm(mvpd scenarios.MVPDID, domain, redirectURL string) url.Values {
	return url.Values{"mvpd": {string(mvpd)}, "domainName": {domain}, "redirectUrl": {redirectURL}}
}

// Programmer is the id of a service provider. Its methods return its calls of REST API V2, which still
// lack the access token and the viewer's headers.
type Programmer string

// URL returns the URL of a call, and escapes its segments.
func (p Programmer) URL(segments ...string) string {
	target := "/api/v2/" + url.PathEscape(string(p))
	for _, segment := range segments {
		target += "/" + url.PathEscape(segment)
	}
	return target
}

// Configuration lists the MVPDs.
func (p Programmer) Configuration() Request { return Get(p.URL("configuration")) }

// StartSession starts a login.
func (p Programmer) StartSession(form url.Values) Request { return PostForm(p.URL("sessions"), form) }

// StartAppleSession starts a login through Apple's framework.
func (p Programmer) StartAppleSession(form url.Values) Request {
	return PostForm(p.URL("sessions", "sso", "Apple"), form)
}

// Profile reads the device's profile at an MVPD.
func (p Programmer) Profile(mvpd scenarios.MVPDID) Request {
	return Get(p.URL("profiles", string(mvpd)))
}

// ProfileByCode reads the profile that the login with this code gave.
func (p Programmer) ProfileByCode(code string) Request { return Get(p.URL("profiles", "code", code)) }

// Authorize asks for decisions to play on.
func (p Programmer) Authorize(mvpd scenarios.MVPDID, resources ...string) Request {
	return p.decisions("authorize", mvpd, resources)
}

// Preauthorize asks for decisions to show locks by.
func (p Programmer) Preauthorize(mvpd scenarios.MVPDID, resources ...string) Request {
	return p.decisions("preauthorize", mvpd, resources)
}

func (p Programmer) decisions(kind string, mvpd scenarios.MVPDID, resources []string) Request {
	return post(p.URL("decisions", kind, string(mvpd)), "application/json", marshal(map[string][]string{"resources": resources}))
}

// Logout ends the device's profile at an MVPD.
func (p Programmer) Logout(mvpd scenarios.MVPDID, redirectURL string) Request {
	return Get(p.URL("logout", string(mvpd)) + "?redirectUrl=" + url.QueryEscape(redirectURL))
}
