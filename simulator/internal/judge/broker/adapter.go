package broker

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Op is the kind of a question.
type Op string

// The kinds of question. The last two come only with [Config.Logins].
const (
	// Authorize asks whether a subscriber may watch each of some resources.
	Authorize Op = "authorize"
	// Login asks where the broker would send a viewer's browser to sign in.
	Login Op = "login"
	// Consume hands over what that browser would post back.
	Consume Op = "consume"
)

// Question is what the check asks an adapter.
type Question struct {
	ID int `json:"id"`
	Op Op  `json:"op"`

	// Subscriber and Token name the same subject. The broker may send either.
	Subscriber subscribers.ID `json:"subscriber,omitempty"`
	Token      string         `json:"token,omitempty"`
	// Resources are ids, or now and then MRSS documents.
	Resources []string `json:"resources,omitempty"`
	// IP is the viewer's address.
	IP string `json:"ip,omitempty"`

	// Login is the ID of the [Login] question that a [Consume] completes, and Fields what the browser brings
	// back: SAML's form, or the parameters of OAuth's redirect.
	Login  int               `json:"login,omitempty"`
	Fields map[string]string `json:"fields,omitempty"`
}

// Answer is what the broker made of a question.
type Answer struct {
	// Unsupported declines an op that the broker lacks, or several resources if it takes one.
	Unsupported bool `json:"unsupported,omitempty"`

	// Results answer [Authorize]: one for each resource, in order.
	Results []Result `json:"results,omitempty"`

	// URL answers [Login], with Fields for the POST binding.
	URL    string            `json:"url,omitempty"`
	Fields map[string]string `json:"fields,omitempty"`

	// Accepted answers [Consume]. Subject, which is optional, is the user whom the broker let in.
	Accepted bool   `json:"accepted,omitempty"`
	Subject  string `json:"subject,omitempty"`
}

// Result is the broker's answer for one resource.
type Result struct {
	Outcome Outcome `json:"outcome"`
	// Logged says whether the log obligation was fulfilled. Leave it nil if the adapter cannot tell.
	Logged *bool `json:"logged,omitempty"`
}

// Outcome is what the broker tells the app.
type Outcome = client.Outcome

// The outcomes. All but Permit refuse the viewer.
const (
	Permit   = client.OutcomePermit
	Deny     = client.OutcomeDeny
	Upgrade  = client.OutcomeUpgrade
	Parental = client.OutcomeParental
	Error    = client.OutcomeError
)

// validate refuses an answer that does not fit its question.
func (a *Answer) validate(q Question) error {
	switch {
	case a.Unsupported || q.Op == Consume:
	case q.Op == Login && a.URL == "":
		return errors.New(`the adapter's answer to a login has no "url": give the URL at the MVPD, or "unsupported": true`)
	case q.Op == Authorize && len(a.Results) != len(q.Resources):
		return fmt.Errorf(`the adapter's "results" has length %d, and the question's "resources" %d: give one result for each resource, in order, or "unsupported": true`,
			len(a.Results), len(q.Resources))
	}
	if a.Unsupported {
		a.Results = nil
	}
	for _, result := range a.Results {
		if !slices.Contains([]Outcome{Permit, Deny, Upgrade, Parental, Error}, result.Outcome) {
			return fmt.Errorf("the adapter gave the outcome %.100q: give permit, deny, upgrade, parental or error", result.Outcome)
		}
	}
	return nil
}

// call is a question under way.
type call = adapter.Call[Question, Answer]

func (r *run) send(q Question) *call { return r.adapter.Send(r.Ctx, q) }

// await waits for the end of a question. The evidence has an error if the answer does not come, or does not fit.
func (p *play) await(c *call) *evidence {
	e := &evidence{play: p, call: c}
	e.answer, e.err = c.Wait(p.Ctx, p.config.patience())
	if errors.Is(e.err, adapter.ErrStalled) {
		e.err = fmt.Errorf("%w. If the broker is only slow, give its timeout with --timeout", e.err)
	} else if e.err == nil {
		e.err = e.answer.validate(c.Question)
	}
	return e
}
