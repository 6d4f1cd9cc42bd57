package restv2

import (
	"crypto"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/signon"
)

func (c *Call) moment() signon.Moment { return signon.Moment{Real: c.Arrived, Simulated: c.Now} }

// signOnHeaders have each name also as net/http stores it, which spares each lookup a conversion.
var signOnHeaders = []struct {
	header, key string
	kind        scenarios.SSOKind
}{
	{signon.FireTVHeader, signon.FireTVHeader, scenarios.SSOPlatform},
	{signon.RokuHeader, signon.RokuHeader, scenarios.SSOPlatform},
	{signon.ServiceTokenHeader, "Ad-Service-Token", scenarios.SSOServiceToken},
}

// readSignOns gives the caller its identities, for each host MVPD that the call may be about, since each has its own keys.
// A bad token is ignored, as it is by the real service, and only a remark tells of it.
func readSignOns(c *Call) error {
	for _, source := range signOnHeaders {
		value := c.Request.Header.Get(source.key)
		if value == "" {
			continue
		}
		if !c.caller.MVPDs.Offers(source.kind) {
			c.remark(source.header + " is ignored: broker.sso does not list " + string(source.kind) + ".")
		}
		for i := range c.caller.MVPDs {
			host := &c.caller.MVPDs[i]
			if !host.Offers(source.kind) || c.caller.MVPD != nil && c.caller.MVPD.Index != i && c.Endpoint != scenarios.EndpointSessions {
				continue
			}
			keys, err := signOnKeys(c, host, source.kind)
			if err != nil {
				return err
			}
			if key, err := signon.ReadToken(source.kind, value, keys, c.moment()); err != nil {
				c.remark(source.header + " is ignored: " + err.Error() + ".")
			} else {
				c.caller.SignOns = append(c.caller.SignOns, broker.SignOn{Host: host.Host.ID, Kind: source.kind, Key: key})
			}
		}
	}
	return nil
}

// signOnKeys adds the simulator's own key to those that are set, so that the control API's tokens pass.
func signOnKeys(c *Call, host *broker.Settings, kind scenarios.SSOKind) (keys []crypto.PublicKey, err error) {
	for i := range host.SSOKeys {
		if key := &host.SSOKeys[i]; key.Kind == kind {
			keys = append(keys, key.Public())
		}
	}
	if len(keys) == 0 {
		return nil, nil
	}
	own, err := c.Keys.Signing()
	if err != nil {
		return nil, err
	}
	return append(keys, own.Key.Public()), nil
}

func readPartnerStatus(c *Call) broker.PartnerStatus {
	text, err := decodeBase64(c.Request.Header.Get(partnerStatusHeader))
	if err != nil || len(text) == 0 {
		return broker.PartnerStatus{}
	}
	status := signon.ReadStatus(text)
	access := scenarios.AccessStatus(broker.Clip(string(status.Access), broker.LongestName))
	return broker.PartnerStatus{Access: access, MappingID: broker.Clip(status.MappingID, broker.LongestDevice), Expired: status.Expired(c.moment())}
}
