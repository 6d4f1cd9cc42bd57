package upstream

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// query is one question to a PDP.
type query struct {
	xacml.Question
	bearer string
	// id is set in the form SOAP.
	id string
	// body is set once the query is written, except in the REST form.
	body []byte
}

// Ask implements [broker.PDP]. It makes one query, unless some resources would get the same ResourceId.
func (c *Client) Ask(viewer *broker.Identity, resources []broker.Resource) []broker.Ruling {
	asked := make([]xacml.Asked, len(resources))
	for i := range resources {
		asked[i] = convert(&resources[i], c.MVPD.Settings)
	}
	batches, places := split(asked)
	answers := make([][]broker.Ruling, len(batches))
	for i := range batches {
		answers[i] = c.askOnce(viewer, batches[i].resources)
	}
	rulings := make([]broker.Ruling, len(resources))
	for i, at := range places {
		rulings[i] = answers[at.batch][at.resource]
	}
	return rulings
}

func (c *Client) askOnce(viewer *broker.Identity, resources []xacml.Asked) []broker.Ruling {
	rulings, err := c.put(&query{Question: xacml.Question{IP: c.Viewer, Resources: resources}}, viewer)
	if err == nil {
		return rulings
	}
	rulings = make([]broker.Ruling, len(resources))
	for i := range rulings {
		rulings[i].Error = broker.ErrorOf(err)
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

func (c *Client) put(q *query, viewer *broker.Identity) ([]broker.Ruling, error) {
	if err := c.nameSubject(q, viewer); err != nil {
		return nil, err
	}
	ctx, cancel := c.timeout()
	defer cancel()
	request, err := c.writeQuery(ctx, q)
	if err != nil {
		return nil, err
	}
	if q.bearer != "" {
		request.Header.Set("Authorization", "Bearer "+q.bearer)
	}
	if c.MVPD.Settings.PDPURL != "" {
		return c.askOutside(q, request, viewer)
	}
	request.Header.Set(exchange.DeviceHeader, url.PathEscape(string(c.Device.ID)))
	answer, err := c.send(c.sendLocal, request)
	if err != nil {
		return nil, err
	}
	return c.readAnswer(q, answer)
}

func (c *Client) nameSubject(q *query, viewer *broker.Identity) (err error) {
	switch {
	case c.MVPD.Settings.PDPURL != "":
		q.Token = cmp.Or(c.ListedTokens...)
	case viewer.Grant != nil:
		q.bearer, err = c.accessToken(viewer.Grant)
		return err
	default:
		q.Token = viewer.SubjectToken
	}
	if q.Token == "" {
		q.SubjectID = string(viewer.Subscriber)
	}
	return nil
}

func (c *Client) writeQuery(ctx context.Context, q *query) (*http.Request, error) {
	settings := c.MVPD.Settings
	if settings.Authorization == scenarios.AuthorizeREST {
		return http.NewRequestWithContext(ctx, http.MethodGet, xacml.RESTURL(cmp.Or(settings.PDPURL, c.localPDP("/authz")), q.Question), nil)
	}
	body := []byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\n")
	if settings.Authorization == scenarios.AuthorizeSOAP {
		message, err := c.writeSAMLQuery(q)
		if err != nil {
			return nil, err
		}
		body = xacml.AppendEnvelope(body, message)
	} else {
		body = xacml.AppendRequest(body, q.Question)
	}
	q.body = body
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, cmp.Or(settings.PDPURL, c.localPDP("/xacml")), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "text/xml; charset=utf-8")
	if q.id != "" {
		request.Header.Set("SOAPAction", xacml.SOAPAction)
	}
	return request, nil
}

// localPDP names a proxied MVPD, since a subject-id may have logins at several.
func (c *Client) localPDP(route string) string {
	if !c.MVPD.Proxied {
		return localOrigin + c.path(route)
	}
	return localOrigin + c.path(route) + "?" + url.Values{"mvpd": {string(c.MVPD.ID)}}.Encode()
}

// writeSAMLQuery signs only for an outside PDP: a local one knows its own broker by the connection.
func (c *Client) writeSAMLQuery(q *query) ([]byte, error) {
	q.id = samlmsg.NewID()
	message := xacml.AppendQuery(nil, xacml.Query{ID: q.id, Issuer: c.issuer()}, time.Now(), q.Question)
	if c.MVPD.Settings.PDPURL == "" {
		return message, nil
	}
	root, err := samlmsg.Parse(message)
	if err != nil {
		return nil, err
	}
	err = samlmsg.Sealer{Keys: c.Keys}.Sign(root)
	return samlmsg.Marshal(root), err
}
