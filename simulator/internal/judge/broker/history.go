package broker

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// history holds the stretch to its one invariant: every permit rests on an unexpired Permit that the MVPD sent
// for that subscriber and that resource.
type history struct {
	// read is the newest entry of the journal that has been taken in.
	read client.EntryID
	// permittedUntil is the latest time at which a correct broker may still hold the MVPD's Permit.
	permittedUntil map[viewing]time.Time
	// latest has each viewing's last exchange with the MVPD, and twinsOf the twins by the subscriber who is denied.
	latest  map[viewing]client.Entry
	twinsOf map[subscribers.ID]twins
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
		if entry, sent := h.latest[viewingOf(id, name)]; sent {
			entries = append(entries, entry)
		}
	}
	return entries
}

// readJournal takes in what the MVPD has decided since the last call. A broker counts a TTL from when it reads
// the answer, so the TTL starts now, when every question that waited for that answer has been answered.
func (r *run) readJournal(ctx context.Context) error {
	h := &r.history
	journal, err := r.mvpd.control.Journal(ctx, client.Filter{Endpoint: scenarios.EndpointAuthz, After: h.read})
	for _, entry := range journal.Entries {
		h.read = entry.ID
		for _, verdict := range entry.Results {
			v := viewingOf(entry.Subscriber, verdict.Resource)
			h.latest[v] = entry
			if verdict.Decision == scenarios.Permit {
				h.permittedUntil[v] = time.Now().Add(time.Duration(verdict.TTLSeconds)*time.Second + ttlSlack)
			}
		}
	}
	return err
}

// settle waits for the answers of a round, and holds each permit to the invariant.
func (p *play) settle(ctx context.Context, calls round) error {
	replies := make([]reply, len(calls))
	for i, c := range calls {
		if replies[i] = await(ctx, c, p.run.config.patience()); replies[i].err != nil {
			p.messages = transcript(replies[i], nil)
			return p.blame(ctx, p.rules(), replies[i].err)
		}
		if asked := c.Question.Resources; replies[i].answer.Unsupported && len(asked) == 1 && len(namesOf(asked[0])) == 1 {
			p.declined()
		}
	}
	if err := p.run.readJournal(ctx); err != nil {
		return err
	}
	for i, got := range replies {
		for j, result := range got.answer.Results {
			if result.Outcome == Permit && !p.breached {
				p.holdToInvariant(got, got.question.Resources[j], calls[i].Sent)
			}
		}
	}
	return nil
}

func (p *play) holdToInvariant(got reply, resource string, asked time.Time) {
	h, id := &p.run.history, got.question.Subscriber
	p.exercised = true
	for _, name := range namesOf(resource) {
		// A broker that has failed the rule ttl is not blamed for that twice.
		if until, permitted := h.permittedUntil[viewingOf(id, name)]; permitted && (asked.Before(until) || p.run.ignoresTTL) {
			return
		}
	}
	p.breached = true
	p.noteAll(failed("a permit only on an unexpired Permit for that subscriber and resource", "a permit without one"))
	p.messages = []report.Message{{Title: "To ask the same again", Text: fmt.Sprintf("--seed %d", p.run.config.Seed)}}
	// The Permit that was misused is most likely the twin's.
	if t, isTwin := h.twinsOf[id]; isTwin {
		for _, entry := range h.exchanges(t.entitled.Subscriber, t.entitled.Resources[0]) {
			title := fmt.Sprintf("The MVPD's answer for %s and %s (%s)", entry.Subscriber, entry.Resource, t.about)
			p.messages = append(p.messages, report.Message{Title: title, Text: entry.Response})
		}
	}
	p.messages = append(p.messages, transcript(got, h.exchanges(id, resource))...)
}

// askInTurn puts each question once the one before has been answered.
func (p *play) askInTurn(ctx context.Context, questions ...Question) error {
	for _, q := range questions {
		if err := p.settle(ctx, round{p.run.adapter.Send(ctx, q)}); err != nil {
			return err
		}
	}
	return nil
}
