package client

import (
	"context"
	"net/http"
	"net/url"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Subscriber is a subscriber with its static subject token.
type Subscriber struct {
	subscribers.Subscriber
	Token string `json:"token"`
}

// Search selects a page of subscribers. The zero value is the first 100 of all.
type Search struct {
	// Text is a part of the id, the username or the name, in any letter case.
	Text   string
	Offset int
	// Limit is at most 1,000.
	Limit int
}

// SubscriberPage is the answer of GET /_sim/mvpds/{id}/subscribers.
type SubscriberPage struct {
	Subscribers []Subscriber `json:"subscribers"`
	// Total counts all that match.
	Total  int `json:"total"`
	Offset int `json:"offset"`
	Limit  int `json:"limit"`
}

// Subscribers returns a page of subscribers.
func (m *MVPD) Subscribers(ctx context.Context, search Search) (SubscriberPage, error) {
	query := url.Values{}
	setPage(query, "", search.Text, search.Offset, search.Limit)
	return get[SubscriberPage](ctx, m.client, m.path("/subscribers?"+query.Encode()))
}

func (m *MVPD) subscriberPath(id subscribers.ID) string {
	return m.path("/subscribers/" + url.PathEscape(string(id)))
}

// Subscriber returns one subscriber.
func (m *MVPD) Subscriber(ctx context.Context, id subscribers.ID) (Subscriber, error) {
	return get[Subscriber](ctx, m.client, m.subscriberPath(id))
}

// PutSubscriber adds a subscriber, or replaces the one of that id.
func (m *MVPD) PutSubscriber(ctx context.Context, subscriber subscribers.Subscriber) error {
	return m.client.do(ctx, http.MethodPut, m.subscriberPath(subscriber.ID), subscriber)
}

// UpdateSubscriber applies what change does to a subscriber, and leaves its other keys alone.
func (m *MVPD) UpdateSubscriber(ctx context.Context, id subscribers.ID, change func(*subscribers.Subscriber)) error {
	return update(ctx, m.client, m.subscriberPath(id), change)
}

// DeleteSubscriber removes a subscriber.
func (m *MVPD) DeleteSubscriber(ctx context.Context, id subscribers.ID) error {
	return m.client.do(ctx, http.MethodDelete, m.subscriberPath(id), nil)
}
