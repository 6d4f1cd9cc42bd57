package broker

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// history holds the stretch to its one invariant: every permit rests on an unexpired Permit that the MVPD sent
// for that subscriber and that resource.
type history struct {
	// read is the newest entry of the journal that has been taken in.
	read client.EntryID
	sent map[viewing]exchange
	// twinsOf has the twins by the subscriber who is denied.
	twinsOf map[subscribers.ID]twins
}

// exchange is the MVPD's last about a viewing.
type exchange struct {
	client.Entry
	// permittedUntil is the latest time at which a correct broker may still hold a Permit, of this exchange or an earlier one.
	permittedUntil time.Time
}

// viewing is a subscriber and a resource in lower case, as the MVPD compares them.
type viewing struct{ subscriber, resource string }

func viewingOf(id subscribers.ID, resource string) viewing {
	return viewing{strings.ToLower(string(id)), strings.ToLower(resource)}
}

var channelAndGUID = regexp.MustCompile(`<title>(.*?)</title>.*<guid>(.*)</guid>`)

// namesOf returns what the MVPD may call a resource of the stretch: its id or, for an MRSS item, its channel,
// which a broker may send alone, and its guid.
func namesOf(resource string) []string {
	if match := channelAndGUID.FindStringSubmatch(resource); match != nil {
		return match[1:]
	}
	return []string{resource}
}

// exchanges returns the last exchange under each of a resource's names.
func (h *history) exchanges(id subscribers.ID, resource string) (entries []client.Entry) {
	for _, name := range namesOf(resource) {
		if last, sent := h.sent[viewingOf(id, name)]; sent {
			entries = append(entries, last.Entry)
		}
	}
	return entries
}

// readJournal takes in what the MVPD has decided since the last call. A broker counts a TTL from when it reads
// the answer, so the TTL starts now, when every question that waited for that answer has been answered.
func (r *run) readJournal() {
	h := &r.history
	for _, entry := range r.stage.Entries(client.Filter{Endpoint: scenarios.EndpointAuthz, After: h.read}) {
		h.read = entry.ID
		for _, verdict := range entry.Results {
			v := viewingOf(entry.Subscriber, verdict.Resource)
			until := h.sent[v].permittedUntil
			if verdict.Decision == scenarios.Permit {
				until = time.Now().Add(time.Duration(verdict.TTLSeconds)*time.Second + ttlSlack)
			}
			h.sent[v] = exchange{entry, until}
		}
	}
}

// settle waits for the answers of a round, and holds each permit to the invariant. A breach ends the test.
func (p *play) settle(calls ...*call) {
	var answers []*evidence
	for _, c := range calls {
		e := p.await(c)
		p.messages, answers = e.transcript(), append(answers, e)
		p.blame(e.err)
		p.mustTake(e.answer.Unsupported && len(c.Question.Resources) == 1 && len(namesOf(c.Question.Resources[0])) == 1)
	}
	p.readJournal()
	for _, e := range answers {
		for i, result := range e.answer.Results {
			p.exercised = p.exercised || result.Outcome == Permit
			if resource := e.Question.Resources[i]; result.Outcome == Permit && !e.mayPermit(resource) {
				p.messages = e.involved(resource)
				judge.Want(false, "a permit only on an unexpired Permit for that subscriber and resource", "a permit without one")
			}
		}
	}
}

func (e *evidence) mayPermit(resource string) bool {
	return slices.ContainsFunc(namesOf(resource), func(name string) bool {
		until := e.history.sent[viewingOf(e.Question.Subscriber, name)].permittedUntil
		// A broker that has failed the rule ttl is not blamed for that twice.
		return e.Sent.Before(until) || e.ignoresTTL && !until.IsZero()
	})
}

// involved returns the messages that show a breach.
func (e *evidence) involved(resource string) []report.Message {
	h, id := &e.history, e.Question.Subscriber
	messages := []report.Message{{Title: "To ask the same again", Text: fmt.Sprintf("--seed %d", e.config.Seed)}}
	// The Permit that was misused is most likely the twin's.
	if t, isTwin := h.twinsOf[id]; isTwin {
		for _, entry := range h.exchanges(t.entitled.Subscriber, t.entitled.Resources[0]) {
			title := fmt.Sprintf("The MVPD's answer for %s and %s (%s)", entry.Subscriber, entry.Resource, t.about)
			messages = append(messages, report.Message{Title: title, Text: entry.Response})
		}
	}
	e.requests = h.exchanges(id, resource)
	return append(messages, e.transcript()...)
}
