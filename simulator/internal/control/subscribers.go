package control

import (
	"cmp"
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func listSubscribers(c *Call) (any, error) {
	q := c.query("search", "q", "offset", "limit")
	search := q.search("", 1000)
	search.Text = cmp.Or(search.Text, q.Get("q"))
	return c.subscriberPage(search), q.err
}

func (c *Call) subscriberPage(search client.Search) client.SubscriberPage {
	directory := c.mvpd.Scenario.Subscribers
	page := client.SubscriberPage{Subscribers: []client.Subscriber{}, Offset: search.Offset, Limit: search.Limit}
	// With no text, only the page's own subscribers need be generated.
	if search.Text == "" {
		page.Total = directory.Len()
		for s := range directory.All(page.Offset) {
			page.Subscribers = append(page.Subscribers, withToken(s))
			if len(page.Subscribers) == page.Limit {
				break
			}
		}
		return page
	}
	for s := range directory.All(0) {
		if c.Request.Context().Err() != nil {
			break
		}
		if finds(search.Text, string(s.ID), s.Username, s.Name) {
			page.Total++
			if page.Total > page.Offset && len(page.Subscribers) < page.Limit {
				page.Subscribers = append(page.Subscribers, withToken(s))
			}
		}
	}
	return page
}

func withToken(subscriber subscribers.Subscriber) client.Subscriber {
	return client.Subscriber{Subscriber: subscriber, Token: subscriber.ID.Token()}
}

func (c *Call) subscriberID() subscribers.ID { return subscribers.ID(c.Vars["sid"]) }

func find(scenario *scenarios.Scenario, id subscribers.ID) (subscribers.Subscriber, error) {
	subscriber, ok := scenario.Subscribers.ByID(id)
	if !ok {
		return subscriber, notFound("%s has no subscriber %q", scenario.MVPD.ID, id)
	}
	return subscriber, nil
}

func getSubscriber(c *Call) (any, error) {
	subscriber, err := find(c.mvpd.Scenario, c.subscriberID())
	return withToken(subscriber), err
}

// changeSubscriber serves PUT, PATCH and DELETE.
func changeSubscriber(c *Call) (any, error) {
	id, method := c.subscriberID(), c.Request.Method
	err := c.change("subscriber", func(s *scenarios.Scenario) (*scenarios.Scenario, error) {
		stored, unknown := find(s, id)
		body := withStoredTokens(c.body, stored.Tokens)
		switch {
		case method == http.MethodPut:
			c.created = unknown != nil
			return s.WithSubscriber(id, body)
		case unknown != nil:
			return nil, unknown
		case method == http.MethodPatch:
			return s.WithSubscriberPatch(id, body)
		}
		return s.WithoutSubscriber(id)
	})
	if err != nil || method == http.MethodDelete {
		return nil, err
	}
	return getSubscriber(c)
}
