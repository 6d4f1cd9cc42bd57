package exchange

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// ViewerAddress returns the first address of X-Forwarded-For, or else the peer's.
func ViewerAddress(r *http.Request) netip.Addr {
	if address, ok := xacml.ParseAddress(firstHop(r, "X-Forwarded-For")); ok {
		return address
	}
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	return peer.Addr().Unmap().WithZone("")
}

func firstHop(r *http.Request, header string) string {
	value, _, _ := strings.Cut(r.Header.Get(header), ",")
	return strings.TrimSpace(value)
}

// DeviceHeader names the device for which the broker asks its own MVPD, percent-encoded.
const DeviceHeader = "Mvpdsim-Device"

// Device returns the device that [DeviceHeader] names, or nothing.
func Device(r *http.Request) client.DeviceID {
	text := r.Header.Get(DeviceHeader)
	if decoded, err := url.PathUnescape(text); err == nil {
		text = decoded
	}
	return client.DeviceID(text)
}

// Bearer returns the token of an Authorization header, or nothing.
func Bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// OwnBroker is the SAML entity id and the OAuth client id of the simulator's own broker, which every
// MVPD serves, whatever its scenario lists.
const OwnBroker = "urn:mvpdsim:broker"
