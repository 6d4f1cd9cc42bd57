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

// question is one of the app's resources, as the MVPD is asked about it.
type question struct {
	xacml.Asked
	// name is the ResourceId that a PDP is expected to give.
	name   string
	ruling *broker.Ruling
}

// Ask implements [broker.PDP]. It makes one query, unless some resources would get the same ResourceId.
// A resource that is repeated exactly is asked about once.
func (c *Client) Ask(viewer *broker.Identity, resources []broker.Resource) []broker.Ruling {
	rulings, open := make([]broker.Ruling, len(resources)), make([]question, len(resources))
	for i := range resources {
		asked, name := convert(&resources[i], c.MVPD.Settings)
		open[i] = question{asked, strings.TrimSpace(cmp.Or(name, asked.ID)), &rulings[i]}
	}
	ask := c.askLocal
	if c.MVPD.Settings.PDPURL != "" {
		ask = c.askOutside
	}
	for len(open) > 0 {
		batch, places := []xacml.Asked{}, map[string]int{}
		for _, q := range open {
			if _, taken := places[q.name]; !taken {
				places[q.name], batch = len(batch), append(batch, q.Asked)
			}
		}
		answers, err := ask(xacml.Question{Dialect: c.MVPD.Settings.Dialect, IP: c.Call.Entry.IP, Resources: batch}, viewer)
		if err != nil {
			answers = slices.Repeat([]broker.Ruling{{Error: broker.ErrorOf(err)}}, len(batch))
		}
		var later []question
		for _, q := range open {
			if at := places[q.name]; sameQuestion(batch[at], q.Asked) {
				*q.ruling = answers[at]
			} else {
				later = append(later, q)
			}
		}
		open = later
	}
	return rulings
}

func sameQuestion(a, b xacml.Asked) bool {
	return a.ID == b.ID && (a.Flattened == nil) == (b.Flattened == nil) && (a.Flattened == nil || a.Flattened.Document == b.Flattened.Document)
}

// convert puts a resource into broker.resource_format, and gives its name there.
func convert(r *broker.Resource, settings *broker.Settings) (asked xacml.Asked, name string) {
	format := settings.ResourceFormat
	switch structured := strings.HasPrefix(strings.TrimLeft(r.Sent, "\ufeff \t\r\n"), "<"); {
	case format == scenarios.ResourceChannel && structured && r.Channel != "":
		return xacml.Asked{ID: r.Channel}, r.Channel
	case format == scenarios.ResourceMRSS && !structured:
		return xacml.Asked{ID: xacml.WrapMRSS(r.Sent)}, r.Sent
	// The REST form has no attributes, and it is for the MVPD to refuse a document that cannot be read.
	case format == scenarios.ResourceFlattened && structured && settings.Authorization != scenarios.AuthorizeREST && r.Problem == "":
		return xacml.Asked{ID: r.Name(), Flattened: &r.Resource}, r.Name()
	}
	return xacml.Asked{ID: r.Sent}, r.Name()
}

// askLocal asks the simulator's own PDP. That knows its own broker by the connection, so the query is not signed.
func (c *Client) askLocal(question xacml.Question, viewer *broker.Identity) ([]broker.Ruling, error) {
	settings := c.MVPD.Settings
	pdp := &actor.PDP{Link: c.link(), URL: localOrigin + c.path("/xacml"), Form: settings.Authorization}
	pdp.Header[exchange.DeviceHeader] = []string{url.PathEscape(string(c.Device.ID))}
	switch settings.Authorization {
	case scenarios.AuthorizeREST:
		pdp.URL = localOrigin + c.path("/authz")
	case scenarios.AuthorizeSOAP:
		pair, err := c.Call.Keys.Signing()
		if err != nil {
			return nil, err
		}
		// A proxy answers under its own name for a login that it does not know.
		pdp.Issuer, pdp.Trust = c.issuer(), c.expect(settings.Host.EntityID, pair.Certificate)
		pdp.Trust.Signed = settings.Dialect.DecisionSigning()
	}
	if c.MVPD.Proxied {
		// A subject-id may have logins at several proxied MVPDs.
		pdp.URL += "?mvpd=" + url.QueryEscape(string(c.MVPD.ID))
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
	x, err := c.send(ctx, pdp.Link, query.Request)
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
