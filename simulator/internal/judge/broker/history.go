package broker

import (
	"context"
	"fmt"
	"slices"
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
	// latest has each viewing's last exchange with the MVPD, and twinOf its twin, to show in a failure.
	latest map[viewing]client.Entry
	twinOf map[viewing]viewing
}

// folded is a viewing as the MVPD compares it.
func (v viewing) folded() viewing {
	return viewing{subscribers.ID(strings.ToLower(string(v.subscriber))), strings.ToLower(v.resource)}
}

// readJournal takes in what the MVPD has decided since the last call. A broker counts a TTL from when it reads
// the answer, so the TTL starts now, when every question that waited for that answer has been answered.
func (r *run) readJournal(ctx context.Context) error {
	h := &r.history
	journal, err := r.mvpd.control.Journal(ctx, client.Filter{Endpoint: scenarios.EndpointAuthz, After: h.read})
	for _, entry := range journal.Entries {
		h.read = entry.ID
		for _, verdict := range entry.Results {
			v := viewing{entry.Subscriber, verdict.Resource}.folded()
			h.latest[v] = entry
			if verdict.Decision == scenarios.Permit {
				h.permittedUntil[v] = time.Now().Add(time.Duration(verdict.TTLSeconds)*time.Second + ttlSlack)
			}
		}
	}
	return err
}

// round is some questions that may be under way together.
type round []*call

// settle waits for the answers of a round, and holds each permit to the invariant. It returns how many there were.
func (p *play) settle(ctx context.Context, calls round) (permits int, err error) {
	replies := make([]reply, len(calls))
	for i, c := range calls {
		if replies[i] = await(ctx, c, p.run.config.patience()); replies[i].err != nil {
			p.messages = transcript(replies[i], nil)
			return 0, p.blame(ctx, p.trial, replies[i].err)
		}
		if replies[i].answer.Unsupported && len(c.Question.Resources) == 1 {
			p.declined()
		}
	}
	if err := p.run.readJournal(ctx); err != nil {
		return 0, err
	}
	for i, got := range replies {
		for j, result := range got.answer.Results {
			if result.Outcome == Permit {
				permits++
				p.holdToInvariant(viewing{got.question.Subscriber, got.question.Resources[j]}, calls[i].Sent, got, replies)
			}
		}
	}
	return permits, nil
}

func (p *play) holdToInvariant(v viewing, asked time.Time, got reply, round []reply) {
	h := &p.run.history
	until, permitted := h.permittedUntil[v.folded()]
	// A broker that has failed the rule ttl is not blamed for that twice.
	if p.breached || permitted && (asked.Before(until) || p.run.ignoresTTL) {
		return
	}
	p.breached = true
	p.noteAll(failed("a permit only on an unexpired Permit for that subscriber and resource", "a permit without one"))
	// The Permit that was misused is most likely the twin's, or else that of a question which was under way too.
	involved := []viewing{h.twinOf[v]}
	for _, other := range round {
		if len(involved) < 3 && other.question.ID != got.question.ID {
			involved = append(involved, viewing{other.question.Subscriber, other.question.Resources[0]})
		}
	}
	p.messages = []report.Message{{Title: "To ask the same again", Text: fmt.Sprintf("--seed %d", p.run.config.Seed)}}
	for i, other := range involved {
		if entry := h.latest[other.folded()]; entry.Decision == scenarios.Permit && other != v && !slices.Contains(involved[:i], other) {
			title := fmt.Sprintf("The MVPD's Permit for %s to watch %s", other.subscriber, other.resource)
			p.messages = append(p.messages, report.Message{Title: title, Text: entry.Response})
		}
	}
	var own []client.Entry
	if entry, sent := h.latest[v.folded()]; sent {
		own = append(own, entry)
	}
	p.messages = append(p.messages, transcript(got, own)...)
}

// askInTurn asks for each viewing once the one before has been answered, and returns the number of permits.
func (p *play) askInTurn(ctx context.Context, viewings ...viewing) (permits int, err error) {
	for _, v := range viewings {
		more, err := p.settle(ctx, round{p.run.adapter.Send(ctx, v.question())})
		if err != nil {
			return 0, err
		}
		permits += more
	}
	return permits, nil
}
