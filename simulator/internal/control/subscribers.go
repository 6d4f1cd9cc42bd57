package control

import (
	"cmp"
	"math"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// ListSubscribers gives a page of subscribers.
func ListSubscribers(c *Call) error {
	m, unknown := c.mvpd()
	offset, badOffset := c.number("offset", 0, 0, math.MaxInt32)
	limit, badLimit := c.number("limit", 100, 1, 1000)
	if err := cmp.Or(unknown, c.onlyParameters("search", "q", "offset", "limit"), badOffset, badLimit); err != nil {
		return err
	}
	query := c.Request.URL.Query()
	return answer(c, http.StatusOK, c.subscriberPage(m.Scenario.Subscribers, cmp.Or(query.Get("search"), query.Get("q")), offset, limit))
}

func (c *Call) subscriberPage(directory *subscribers.Directory, text string, offset, limit int) client.SubscriberPage {
	page := client.SubscriberPage{Subscribers: []client.Subscriber{}, Offset: offset, Limit: limit}
	if text != "" {
		c.search(&page, directory, strings.ToLower(text))
		return page
	}
	page.Total = directory.Len()
	for subscriber := range directory.All(offset) {
		page.Subscribers = append(page.Subscribers, withToken(subscriber))
		if len(page.Subscribers) == limit {
			break
		}
	}
	return page
}

func (c *Call) search(page *client.SubscriberPage, directory *subscribers.Directory, text string) {
	has := func(field string) bool { return strings.Contains(strings.ToLower(field), text) }
	for subscriber := range directory.All(0) {
		if c.Request.Context().Err() != nil {
			return
		}
		if !has(string(subscriber.ID)) && !has(subscriber.Username) && !has(subscriber.Name) {
			continue
		}
		page.Total++
		if page.Total > page.Offset && len(page.Subscribers) < page.Limit {
			page.Subscribers = append(page.Subscribers, withToken(subscriber))
		}
	}
}

func withToken(subscriber subscribers.Subscriber) client.Subscriber {
	return client.Subscriber{Subscriber: subscriber, Token: subscriber.ID.Token()}
}

func (c *Call) subscriberID() subscribers.ID { return subscribers.ID(c.Vars["sid"]) }

func find(scenario *scenarios.Scenario, id subscribers.ID) (subscribers.Subscriber, error) {
	subscriber, ok := scenario.Subscribers.ByID(id)
	if !ok {
		return subscriber, problem(http.StatusNotFound, "%s has no subscriber %q", scenario.MVPD.ID, id)
	}
	return subscriber, nil
}

// GetSubscriber gives one subscriber.
func GetSubscriber(c *Call) error {
	m, err := c.mvpd()
	if err != nil {
		return err
	}
	return c.showSubscriber(http.StatusOK, m)
}

func (c *Call) showSubscriber(status int, m *state.HostedMVPD) error {
	subscriber, err := find(m.Scenario, c.subscriberID())
	if err != nil {
		return err
	}
	return answer(c, status, withToken(subscriber))
}

// PutSubscriber adds or replaces a subscriber.
func PutSubscriber(c *Call) error {
	var created bool
	m, err := c.changeSubscriber(func(s *scenarios.Scenario, unknown error) (*scenarios.Scenario, error) {
		created = unknown != nil
		return s.WithSubscriber(c.subscriberID(), c.body)
	})
	if err != nil {
		return err
	}
	return c.showSubscriber(createdOrOK(created), m)
}

// PatchSubscriber changes a subscriber by a JSON merge patch.
func PatchSubscriber(c *Call) error {
	m, err := c.changeSubscriber(func(s *scenarios.Scenario, unknown error) (*scenarios.Scenario, error) {
		if unknown != nil {
			return nil, unknown
		}
		return s.WithSubscriberPatch(c.subscriberID(), c.body)
	})
	if err != nil {
		return err
	}
	return c.showSubscriber(http.StatusOK, m)
}

// DeleteSubscriber removes a subscriber.
func DeleteSubscriber(c *Call) error {
	_, err := c.changeSubscriber(func(s *scenarios.Scenario, unknown error) (*scenarios.Scenario, error) {
		if unknown != nil {
			return nil, unknown
		}
		return s.WithoutSubscriber(c.subscriberID())
	})
	return c.noContent(err)
}

// changeSubscriber gives edit the current scenario and, when it lacks the subscriber, the error that says so.
func (c *Call) changeSubscriber(edit func(s *scenarios.Scenario, unknown error) (*scenarios.Scenario, error)) (*state.HostedMVPD, error) {
	id := c.subscriberID()
	return c.Instance.Change(c.mvpdID(), state.Change{
		What: "subscriber " + string(id),
		Undone: func(loaded, changed *scenarios.Scenario) bool {
			_, before := loaded.Subscribers.ByID(id)
			_, after := changed.Subscribers.ByID(id)
			return !before && !after
		},
		Apply: func(s *scenarios.Scenario) (*scenarios.Scenario, error) {
			stored, unknown := find(s, id)
			c.body = withStoredTokens(c.body, stored.Tokens)
			return edit(s, unknown)
		},
	})
}
