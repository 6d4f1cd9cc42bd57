package main

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	timeout     = time.Second
	fallbackTTL = time.Hour

	obligationLog        = "urn:cablelabs:olca:1.0:obligations:log"
	obligationReauthz    = "urn:cablelabs:olca:1.0:obligations:re-authz"
	obligationUpgrade    = "urn:tve:xacml:2.0:obligations:upgrade"
	obligationRestrictPC = "urn:tve:xacml:2.0:obligations:restrict-pc"
)

// broker is a small broker for bare XACML: one plain id a query, a cache of permits, and no retry.
type broker struct {
	pdpURL string

	mu             sync.Mutex
	permittedUntil map[viewing]time.Time
	reports        []viewing
}

type viewing struct{ token, resource string }

type result struct {
	Outcome string `json:"outcome"`
	Logged  bool   `json:"logged"`
}

func newBroker(pdpURL string) *broker {
	return &broker{pdpURL: pdpURL, permittedUntil: map[viewing]time.Time{}}
}

func (b *broker) authorize(token, resource, ip string) result {
	v := viewing{token, resource}
	b.mu.Lock()
	until := b.permittedUntil[v]
	b.mu.Unlock()
	if time.Now().Before(until) {
		return result{Outcome: "permit"}
	}
	body, err := b.post(writeRequest(token, resource, ip))
	if err != nil {
		return result{Outcome: "error"}
	}
	decided, err := readResult(body, resource)
	switch {
	case err != nil:
	case decided.Decision == "Permit":
		return b.fulfil(v, decided.Obligations)
	case decided.obliges(obligationRestrictPC):
		return result{Outcome: "parental"}
	case decided.obliges(obligationUpgrade):
		return result{Outcome: "upgrade"}
	case decided.Decision == "Deny":
		return result{Outcome: "deny"}
	}
	return result{Outcome: "error"}
}

// fulfil permits only if it can carry out all the obligations.
func (b *broker) fulfil(v viewing, obligations []obligation) result {
	ttl, logged := fallbackTTL, false
	for _, o := range obligations {
		seconds, err := strconv.Atoi(strings.TrimSpace(o.Argument))
		switch {
		case o.ID == obligationLog:
			logged = true
		case o.ID == obligationReauthz && err == nil:
			ttl = time.Duration(seconds) * time.Second
		default:
			return result{Outcome: "deny"}
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if logged {
		b.reports = append(b.reports, v)
	}
	b.permittedUntil[v] = time.Now().Add(ttl)
	return result{Outcome: "permit", Logged: logged}
}

func (b *broker) post(body string) ([]byte, error) {
	// The timeout also ends the reading of the answer's body.
	client := http.Client{Timeout: timeout}
	response, err := client.Post(b.pdpURL, "text/xml; charset=utf-8", strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("HTTP status %d", response.StatusCode)
	}
	return io.ReadAll(response.Body)
}
