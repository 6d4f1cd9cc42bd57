package broker

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// traffic is a step of the stretch. It wants nothing of any one answer: the invariant of [history] judges them all.
type traffic struct {
	judgedBy []report.RuleID
	send     func(*play, context.Context) error
}

func (t traffic) rules() []report.RuleID { return t.judgedBy }

func (t traffic) play(ctx context.Context, p *play) error {
	err := t.send(p, ctx)
	switch {
	case err != nil || p.breached || p.skipReason != "":
	case p.exercised:
		p.noteAll(passed())
	default:
		p.doubtful, p.skipReason = true, "It cannot be judged: the broker refused what the MVPD permitted."
	}
	return err
}

// stretchTrials first make each coincidence happen on purpose, and then leave the rest to chance.
func stretchTrials() []trial {
	cacheKey, concurrency := []report.RuleID{ruleCacheKey}, []report.RuleID{ruleConcurrency}
	concurrent, overlaps := []need{calledConcurrently}, []need{calledConcurrently, seenToOverlap}
	all := []trial{
		{name: "overlapping", about: "Two questions are under way together, and the MVPD permits one.", needs: concurrent, steps: []step{
			traffic{concurrency, (*play).inEveryOrder},
		}},
		{name: "look-alikes", about: "The MVPD permits one question, and would deny the next, which a careless key takes for the same.", steps: []step{
			traffic{cacheKey, func(p *play, ctx context.Context) error { return p.inTurn(ctx, collisions...) }},
		}},
		{name: "late-answer", about: "A Permit comes after the broker's timeout, on a connection that stays open, and other subscribers ask.", steps: []step{
			traffic{slices.Concat(cacheKey, concurrency), (*play).lateAnswer},
		}},
		{name: "colliding-ids", about: "Questions that a careless key takes for the same are under way together, and the MVPD permits half.", needs: overlaps, steps: []step{
			traffic{concurrency, func(p *play, ctx context.Context) error { return p.together(ctx, lastToFirst, true, collisions...) }},
		}},
		// This one waits, and so starts before any overlap can have been seen.
		{name: "expired", about: "The MVPD permits for 2 seconds, the subscriber cancels, and after 3 asks twice at once.", needs: concurrent, steps: []step{
			asks(brief).want(premise, gives(Permit)), asUsual(brief).want(premise, gives(Permit)),
			cancels(viewer), cancels(neighbour), wait(pastTTL),
			asUsual(brief).want(premise, gives(refusal)), traffic{concurrency, (*play).twiceAtOnce},
		}},
		// The viewer's first question shows that no circuit breaker is open.
		{name: "shared-failure", about: "The viewer asks twice at once, and the MVPD answers 503.", needs: overlaps, steps: []step{
			asks(permitted).want(premise, gives(Permit)), fault{Kind: scenarios.FailHTTP}, traffic{concurrency, (*play).twiceAtOnce},
		}},
		{name: "random", about: "Many viewers ask at once, answers come in any order, and subscriptions change.", needs: overlaps, steps: []step{
			traffic{concurrency, (*play).explore},
		}},
	}
	for i := range all {
		all[i].phase = stretch
	}
	return all
}

func (p *play) inTurn(ctx context.Context, kinds ...twins) error {
	for _, kind := range kinds {
		t, err := p.run.newTwins(ctx, kind, lasting)
		if err != nil {
			return err
		}
		if err := p.askInTurn(ctx, t.entitled, t.other); err != nil {
			return err
		}
	}
	return nil
}

// together has twins overlap, a few at a time. The others then ask again, in case a permit was stored for them.
func (p *play) together(ctx context.Context, order release, entitledFirst bool, kinds ...twins) error {
	const atOnce = 4
	for some := range slices.Chunk(kinds, atOnce) {
		var entitled, others []Question
		for _, kind := range some {
			t, err := p.run.newTwins(ctx, kind, lasting)
			if err != nil {
				return err
			}
			entitled, others = append(entitled, t.entitled), append(others, t.other)
		}
		waves := [][]Question{entitled, others}
		if !entitledFirst {
			slices.Reverse(waves)
		}
		if err := p.overlap(ctx, p.run.config.longestHold(), order, waves...); err != nil {
			return err
		}
		if err := p.askInTurn(ctx, others...); err != nil {
			return err
		}
	}
	return nil
}

// inEveryOrder plays the two plainest twins. It also shows whether the adapter takes a second question at all.
func (p *play) inEveryOrder(ctx context.Context) error {
	for _, kind := range []twins{sameResource, sameSubscriber} {
		if err := p.inTurn(ctx, kind); err != nil || p.breached {
			clear(p.findings)
			p.skipReason = "It cannot be judged: the broker confuses these questions also when they come in turn, which is for the rule cache-key."
			return err
		}
		for order := range releases {
			for _, entitledFirst := range []bool{true, false} {
				if err := p.together(ctx, order, entitledFirst, kind); err != nil || p.breached {
					// Questions that a broker merges do not show their overlap in any other way.
					p.run.seen.overlaps = true
					return err
				}
			}
		}
		if !p.run.seen.overlaps {
			p.skipReason = cmp.Or(p.skipReason, seenToOverlap.otherwise)
			break
		}
	}
	return nil
}

// twiceAtOnce asks for the channel brief, which the MVPD does not permit now. It catches a broker that merges
// equal questions, and permits the one that waits.
func (p *play) twiceAtOnce(ctx context.Context) error {
	if !p.run.seen.overlaps {
		p.skipReason = seenToOverlap.otherwise
		return nil
	}
	if err := p.run.readJournal(ctx); err != nil {
		return err
	}
	// If there was a Permit, the steps before this one have waited it out.
	delete(p.run.history.permittedUntil, viewingOf(p.subscriber(viewer), p.resource(brief)))
	p.exercised = true
	wave := []Question{authorize(p.subscriber(viewer), p.resource(brief))}
	return p.overlap(ctx, p.run.config.longestHold(), allAtOnce, wave, wave)
}

// lateAnswer holds a Permit until the broker has given up on it. A broker that keeps the connection then reads
// it as the answer to a later request.
func (p *play) lateAnswer(ctx context.Context) error {
	r, gate := p.run, p.run.mvpd.gate
	t, err := r.newTwins(ctx, sameResource, lasting)
	if err != nil {
		return err
	}
	gate.shut(1)
	first := round{r.adapter.Send(ctx, t.entitled)}
	waitUntil(ctx, r.config.answerLimit(), first.done)
	late := gate.open()
	sendLate := sync.OnceFunc(func() { first.answer(ctx, late, allAtOnce, 0) })
	defer sendLate()
	if !first.done() {
		p.skipReason = "The broker does not give up on an answer."
		sendLate()
	}
	if err := p.settle(ctx, first); err != nil || p.skipReason != "" {
		return err
	}
	// These are enough to come round to the connection in a pool, which has no more than two so far.
	const others = 5
	answered := 0
	for end := time.Now().Add(r.config.Recovery); answered < others; {
		next, err := r.newTwins(ctx, sameResource, lasting)
		if err != nil {
			return err
		}
		r.history.twinsOf[next.other.Subscriber] = t
		// The Permit waits until a request is stuck behind it, so that the broker cannot see it before it asks.
		asked := round{r.adapter.Send(ctx, next.other)}
		waitUntil(ctx, r.config.longestHold(), asked.done)
		if !asked.done() || answered == others-2 {
			sendLate()
		}
		if err := p.settle(ctx, asked); err != nil || p.breached {
			return err
		}
		// The timeout may have opened a circuit breaker. On a busy machine the broker may also give up on this one, unread.
		if r.history.exchanges(next.other.Subscriber, next.other.Resources[0]) != nil && asked[0].Took < r.config.Timeout*9/10 {
			answered++
		} else if judge.Sleep(ctx, breakerPause) != nil || time.Now().After(end) {
			break
		}
	}
	p.exercised = len(late) > 0 && answered == others
	return ctx.Err()
}

// explore sends random rounds for as long as it is told to. Its viewers are few enough to come back while their
// permits are cached, and half of those last only a second.
func (p *play) explore(ctx context.Context) (err error) {
	const households, mostTwins = 120, 6
	r := p.run
	dice, pool := rand.New(rand.NewPCG(uint64(r.config.Seed), 0)), map[int]twins{}
	for end := time.Now().Add(r.config.Explore); err == nil && !p.breached && (len(pool) == 0 || time.Now().Before(end)); {
		var waves [2][]Question
		for range 1 + dice.IntN(mostTwins) {
			household := dice.IntN(households)
			t, known := pool[household]
			if !known {
				t, err = r.newTwins(ctx, collisions[dice.IntN(len(collisions))], []string{lasting, fleeting}[household%2])
				pool[household] = t
			} else if status := dice.IntN(4); status < 2 {
				err = r.mvpd.UpdateSubscriber(ctx, t.entitled.Subscriber, func(s *subscribers.Subscriber) {
					s.Status = []subscribers.Status{subscribers.Active, subscribers.Cancelled}[status]
				})
			}
			if err != nil {
				return err
			}
			for _, q := range []Question{t.entitled, t.other} {
				wave := dice.IntN(len(waves))
				waves[wave] = append(waves[wave], q)
			}
		}
		err = p.overlap(ctx, r.config.longestHold()/10, release(dice.IntN(int(releases))), waves[:]...)
	}
	return err
}
