// Package subscribers holds an MVPD's customers: the subscriber record, parental ratings, lookup,
// CSV files and seeded generation.
package subscribers

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"
)

// ID identifies a subscriber, whatever its letter case. It is the SAML NameID and the XACML subject-id.
type ID string

// Token returns the subscriber's static subject token, which never expires.
func (id ID) Token() string {
	return base64.StdEncoding.EncodeToString([]byte(id))
}

// DefaultPassword is the password of a subscriber that is given none.
const DefaultPassword = "password"

// Subscriber is one pay-TV account.
type Subscriber struct {
	ID             ID                `json:"id" required:"" doc:"The SAML NameID and the XACML subject-id."`
	Username       string            `json:"username,omitempty" doc:"The login name. Default: the id."`
	Password       string            `json:"password,omitempty" doc:"Default: password."`
	Name           string            `json:"name,omitempty" doc:"The name shown on the login page."`
	Status         Status            `json:"status,omitempty" doc:"active (the default), suspended or cancelled."`
	Packages       []string          `json:"packages,omitempty" doc:"The packages subscribed to."`
	Channels       []string          `json:"channels,omitempty" doc:"Networks, channels or content bought à la carte."`
	MaxTVRating    Rating            `json:"max_tv_rating,omitempty" doc:"The strictest TV rating allowed."`
	MaxMovieRating Rating            `json:"max_movie_rating,omitempty" doc:"The strictest movie rating allowed."`
	BlockUnrated   bool              `json:"block_unrated,omitempty" doc:"Deny resources that have no rating."`
	Zip            string            `json:"zip,omitempty" doc:"The postal code, kept as typed."`
	Household      string            `json:"household,omitempty" doc:"The household's id."`
	HomeNetworks   []Network         `json:"home_networks,omitempty" doc:"The addresses or CIDR ranges that count as home."`
	Tokens         []string          `json:"tokens,omitempty" doc:"Further subject tokens, accepted as written."`
	Attributes     map[string]string `json:"attributes,omitempty" doc:"Further login attributes."`
	Purchases      []Purchase        `json:"purchases,omitempty" doc:"What is bought for a time, such as an event or a rental."`
}

// Purchase grants a resource for a time. A zero time leaves that end open.
type Purchase struct {
	Resource string    `json:"resource" required:"" doc:"A network, a channel or content."`
	From     time.Time `json:"from,omitzero" nonempty:"" doc:"Holds from this time on the simulator's clock."`
	Until    time.Time `json:"until,omitzero" nonempty:"" doc:"Holds before this time on the simulator's clock."`
}

// LimitFor returns the limit that a rating is compared with: that of its own scale or, where that is
// unset, the other.
func (s *Subscriber) LimitFor(rating Rating) Rating {
	own, other := s.MaxTVRating, s.MaxMovieRating
	if rating.IsMovie() {
		own, other = other, own
	}
	return cmp.Or(own, other)
}

// AtHome reports whether addr lies in one of the subscriber's home networks.
func (s *Subscriber) AtHome(addr netip.Addr) bool {
	return slices.ContainsFunc(s.HomeNetworks, func(n Network) bool { return n.Contains(addr) })
}

// Status is the state of an account.
type Status string

// The states of an account.
const (
	Active    Status = "active"
	Suspended Status = "suspended"
	Cancelled Status = "cancelled"
)

// UnmarshalText reads a status in any letter case. An empty text is [Active].
func (s *Status) UnmarshalText(text []byte) error {
	switch status := Status(strings.ToLower(strings.TrimSpace(string(text)))); status {
	case Active, Suspended, Cancelled:
		*s = status
	case "":
		*s = Active
	case "canceled":
		*s = Cancelled
	default:
		return fmt.Errorf("unknown status %.40q: use active, suspended or cancelled", text)
	}
	return nil
}

// Network is an IP address or a CIDR range.
type Network struct{ netip.Prefix }

// UnmarshalText reads 192.0.2.0/24, or a single address.
func (n *Network) UnmarshalText(text []byte) error {
	trimmed := strings.TrimSpace(string(text))
	if addr, err := netip.ParseAddr(trimmed); err == nil {
		addr = addr.Unmap()
		n.Prefix = netip.PrefixFrom(addr, addr.BitLen())
		return nil
	}
	prefix, err := netip.ParsePrefix(trimmed)
	if err != nil {
		return fmt.Errorf("%.60q is not an IP address or a range such as 192.0.2.0/24", text)
	}
	// Contains unmaps the address, so a mapped range would hold nothing.
	if mappedBits := 96; prefix.Addr().Is4In6() && prefix.Bits() >= mappedBits {
		prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-mappedBits)
	}
	n.Prefix = prefix.Masked()
	return nil
}

// Contains reports whether addr lies in the network, also when it is an IPv4 address mapped into IPv6.
func (n Network) Contains(addr netip.Addr) bool {
	return n.Prefix.Contains(addr.Unmap().WithZone(""))
}
