package upstream

import (
	"cmp"
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// Ask implements [broker.PDP]. It makes one query, unless some resources would get the same ResourceId.
func (c *Client) Ask(viewer *broker.Identity, resources []broker.Resource) []broker.Ruling {
	asked := make([]xacml.Asked, len(resources))
	for i := range resources {
		asked[i] = convert(&resources[i], c.MVPD.Settings)
	}
	batches, positions := split(asked)
	answers := make([][]broker.Ruling, len(batches))
	ask := c.askLocal
	if c.MVPD.Settings.PDPURL != "" {
		ask = c.askOutside
	}
	for i, batch := range batches {
		var err error
		if answers[i], err = ask(xacml.Question{Dialect: c.MVPD.Settings.Dialect, IP: c.Viewer, Resources: batch.resources}, viewer); err != nil {
			answers[i] = slices.Repeat([]broker.Ruling{{Error: broker.ErrorOf(err)}}, len(batch.resources))
		}
	}
	rulings := make([]broker.Ruling, len(resources))
	for i, at := range positions {
		rulings[i] = answers[at.batch][at.resource]
	}
	return rulings
}

func convert(r *broker.Resource, settings *broker.Settings) xacml.Asked {
	format := settings.ResourceFormat
	switch structured := strings.HasPrefix(strings.TrimLeft(r.Sent, "\ufeff \t\r\n"), "<"); {
	case format == scenarios.ResourceChannel && structured:
		return xacml.Asked{ID: cmp.Or(r.Channel, r.Sent)}
	case format == scenarios.ResourceMRSS && !structured:
		return xacml.Asked{ID: xacml.WrapMRSS(r.Sent)}
	// The REST form has no attributes, and it is for the MVPD to refuse a document that cannot be read.
	case format == scenarios.ResourceFlattened && structured && settings.Authorization != scenarios.AuthorizeREST && r.Problem == "":
		return xacml.Asked{ID: r.Name(), Flattened: &r.Resource}
	}
	return xacml.Asked{ID: r.Sent}
}

// askLocal asks the simulator's own PDP. That knows its own broker by the connection, so the query is not signed.
func (c *Client) askLocal(question xacml.Question, viewer *broker.Identity) ([]broker.Ruling, error) {
	settings := c.MVPD.Settings
	pdp := &actor.PDP{Link: c.link(), URL: localOrigin + c.path("/xacml"), Form: settings.Authorization, Issuer: c.issuer()}
	pdp.Header.Set(exchange.DeviceHeader, url.PathEscape(string(c.Device.ID)))
	switch settings.Authorization {
	case scenarios.AuthorizeREST:
		pdp.URL = localOrigin + c.path("/authz")
	case scenarios.AuthorizeSOAP:
		want, err := c.expectLocal(settings.Dialect.DecisionSigning())
		if err != nil {
			return nil, err
		}
		// A proxy answers under its own name for a login that it does not know.
		want.Issuers = append(want.Issuers, settings.Host.EntityID)
		pdp.Trust = &want
	default:
	}
	if c.MVPD.Proxied {
		// A subject-id may have logins at several proxied MVPDs.
		pdp.URL += "?" + url.Values{"mvpd": {string(c.MVPD.ID)}}.Encode()
	}
	switch {
	case viewer.Grant != nil:
		bearer, err := c.accessToken(viewer.Grant)
		if err != nil {
			return nil, err
		}
		pdp.Header.Set("Authorization", "Bearer "+bearer)
	case viewer.SubjectToken != "":
		question.Token = viewer.SubjectToken
	default:
		question.SubjectID = string(viewer.Subscriber)
	}
	return c.query(pdp, question)
}

// query sends one query, and returns one ruling for each of its resources.
func (c *Client) query(pdp *actor.PDP, question xacml.Question) ([]broker.Ruling, error) {
	ctx, cancel := c.timeout()
	defer cancel()
	query, err := pdp.Write(question)
	if err != nil {
		return nil, err
	}
	x, err := send(ctx, pdp.Link, query.Request)
	if err != nil {
		return nil, err
	}
	answer, err := pdp.Read(query, x)
	if err == nil && len(answer.Results) > len(query.Resources) {
		err = errors.New("it has more results than the query has resources")
	}
	if err != nil {
		return nil, unusable(x, err)
	}
	return c.rulings(query, answer), nil
}
