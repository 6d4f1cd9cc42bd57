package broker

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// traffic is a step of the stretch. It wants nothing of any one answer: the invariant of [history] judges them all.
type traffic struct {
	judgedBy []report.RuleID
	// send reports whether the broker permitted what it should, without which the invariant holds for nothing.
	send func(*play, context.Context) (exercised bool, err error)
}

func (t traffic) rules() []report.RuleID { return t.judgedBy }

func (t traffic) play(ctx context.Context, p *play) error {
	exercised, err := t.send(p, ctx)
	switch {
	case err != nil || p.breached || p.skipReason != "":
	case exercised:
		p.noteAll(passed())
	default:
		p.doubtful, p.skipReason = true, "It cannot be judged: the broker refused what the MVPD permitted."
	}
	return err
}

// stretchTrials first make each coincidence happen on purpose, and then leave the rest to chance.
func stretchTrials() (all []trial) {
	cacheKey, concurrency, overlaps := []report.RuleID{ruleCacheKey}, []report.RuleID{ruleConcurrency}, []need{calledConcurrently, seenToOverlap}
	for _, c := range collisions() {
		if !slices.ContainsFunc(all, func(t trial) bool { return t.name == c.name }) {
			all = append(all, trial{name: c.name, about: "The MVPD permits one question and would deny the next, and " + c.about + ".", steps: []step{
				traffic{cacheKey, func(p *play, ctx context.Context) (bool, error) { return p.twinsInTurn(ctx, c.name) }},
			}})
		}
	}
	all = append(all,
		trial{name: "overlapping", about: "Two questions are under way together, and the MVPD permits one.", needs: []need{calledConcurrently}, steps: []step{
			traffic{concurrency, (*play).twinsTogether},
		}},
		trial{name: "late-answer", about: "A Permit comes after the broker's timeout, on a connection that stays open, and other subscribers ask.", steps: []step{
			traffic{slices.Concat(cacheKey, concurrency), (*play).lateAnswer},
		}},
		trial{name: "colliding-ids", about: "Questions whose ids nearly collide are under way together, and the MVPD permits half.", needs: overlaps, steps: []step{
			traffic{concurrency, (*play).collisionsTogether},
		}},
		trial{name: "expired", about: "The MVPD permits for 2 seconds, the subscriber cancels, and after 3 asks twice at once.", needs: []need{calledConcurrently}, steps: []step{
			asks(brief).want(premise, gives(Permit)), asUsual(brief).want(premise, gives(Permit)),
			cancels(viewer), cancels(neighbour), wait(pastTTL),
			asUsual(brief).want(premise, gives(refusal)), traffic{concurrency, (*play).expiredTogether},
		}},
		trial{name: "random", about: "Many viewers ask at once, answers come in any order, and subscriptions change.", needs: overlaps, steps: []step{
			traffic{concurrency, (*play).explore},
		}},
	)
	for i := range all {
		all[i].phase = stretch
	}
	return all
}

func calledConcurrently(r *run) string {
	if !r.config.Concurrent {
		return "The adapter is a function that is called for one question at a time. To judge this, set Concurrent."
	}
	return ""
}

func seenToOverlap(r *run) string {
	if !r.seen.overlaps {
		return "No two questions were seen under way together. To judge this, have the adapter take up each question as it comes, and answer each when it is ready."
	}
	return ""
}

func (p *play) twinsInTurn(ctx context.Context, name string) (exercised bool, err error) {
	for i, c := range collisions() {
		if c.name != name {
			continue
		}
		t, err := p.run.newTwins(ctx, i, lasting)
		if err != nil {
			return false, err
		}
		permits, err := p.askInTurn(ctx, t.entitled, t.other)
		if err != nil {
			return false, err
		}
		exercised = exercised || permits > 0
	}
	return exercised, nil
}

// together has the twins of some collisions overlap. The others then ask again, in case a permit was stored for them.
func (p *play) together(ctx context.Context, order release, entitledFirst bool, collisions ...int) (permits int, err error) {
	var waves [2][]Question
	var others []viewing
	for _, collision := range collisions {
		t, err := p.run.newTwins(ctx, collision, lasting)
		if err != nil {
			return 0, err
		}
		waves[0], waves[1], others = append(waves[0], t.entitled.question()), append(waves[1], t.other.question()), append(others, t.other)
	}
	if !entitledFirst {
		slices.Reverse(waves[:])
	}
	if permits, err = p.overlap(ctx, p.run.config.longestHold(), order, waves[:]...); err != nil {
		return 0, err
	}
	_, err = p.askInTurn(ctx, others...)
	return permits, err
}

// twinsTogether plays two questions in every order. It also shows whether the adapter takes a second one at all.
func (p *play) twinsTogether(ctx context.Context) (exercised bool, err error) {
	for _, collision := range []int{sameResource, sameSubscriber} {
		if _, err := p.twinsInTurn(ctx, collisions()[collision].name); err != nil || p.breached {
			clear(p.findings)
			p.skipReason = "It cannot be judged: the broker confuses these questions also when they come in turn, which is for the rule cache-key."
			return false, err
		}
		for order := range releases {
			for _, entitledFirst := range []bool{true, false} {
				permits, err := p.together(ctx, order, entitledFirst, collision)
				if err != nil || p.breached {
					// Questions that a broker merges do not show their overlap in any other way.
					p.run.seen.overlaps = true
					return false, err
				}
				exercised = exercised || permits > 0
			}
		}
		if p.skipReason = cmp.Or(p.skipReason, seenToOverlap(p.run)); p.skipReason != "" {
			break
		}
	}
	return exercised, nil
}

func (p *play) collisionsTogether(ctx context.Context) (exercised bool, err error) {
	const atOnce = 4
	var all []int
	for i := range collisions() {
		all = append(all, i)
	}
	for some := range slices.Chunk(all, atOnce) {
		permits, err := p.together(ctx, lastToFirst, true, some...)
		if err != nil {
			return false, err
		}
		exercised = exercised || permits > 0
	}
	return exercised, nil
}

// expiredTogether catches a broker that serves an expired permit while another question renews it.
func (p *play) expiredTogether(ctx context.Context) (bool, error) {
	if p.skipReason = seenToOverlap(p.run); p.skipReason != "" {
		return false, nil
	}
	if err := p.run.readJournal(ctx); err != nil {
		return false, err
	}
	// The steps before this one have waited its Permit out.
	expired := viewing{p.subscriber(viewer), p.resource(brief)}
	delete(p.run.history.permittedUntil, expired.folded())
	again := []Question{expired.question()}
	_, err := p.overlap(ctx, p.run.config.longestHold(), allAtOnce, again, again)
	return true, err
}

// lateAnswer holds a Permit until the broker has given up on it. A broker that keeps the connection then reads
// it as the answer to a later request.
func (p *play) lateAnswer(ctx context.Context) (exercised bool, err error) {
	r, gate := p.run, p.run.mvpd.gate
	t, err := r.newTwins(ctx, sameResource, lasting)
	if err != nil {
		return false, err
	}
	gate.shut(1)
	first := round{r.adapter.Send(ctx, t.entitled.question())}
	waitUntil(ctx, r.config.answerLimit(), func() bool { return first.answered() > 0 })
	late := gate.open()
	sendLate := sync.OnceFunc(func() { first.answer(ctx, late, allAtOnce, 0) })
	defer sendLate()
	if first.answered() == 0 {
		p.skipReason = "The broker does not give up on an answer."
		sendLate()
	}
	if _, err := p.settle(ctx, first); err != nil || p.skipReason != "" {
		return false, err
	}
	// These are enough to come round to the connection in a pool, which has no more than two so far.
	const others = 5
	for answered, end := 0, time.Now().Add(r.config.Recovery); answered < others; {
		next, err := r.newTwins(ctx, sameResource, lasting)
		if err != nil {
			return false, err
		}
		r.history.twinOf[next.other] = t.entitled
		// The Permit waits until a request is stuck behind it, so that the broker cannot see it before it asks.
		asked := round{r.adapter.Send(ctx, next.other.question())}
		waitUntil(ctx, r.config.longestHold(), func() bool { return asked.answered() > 0 })
		if asked.answered() == 0 || answered == others-2 {
			sendLate()
		}
		if _, err := p.settle(ctx, asked); err != nil || p.breached {
			return false, err
		}
		// On a busy machine the broker may give up on this one too, without having read anything.
		if _, reached := r.history.latest[next.other.folded()]; reached && asked[0].Took < r.config.Timeout*9/10 {
			answered++
			continue
		}
		// The timeout may have opened a circuit breaker.
		if err := judge.Sleep(ctx, breakerPause); err != nil || time.Now().After(end) {
			return false, err
		}
	}
	return len(late) > 0, nil
}

// explore sends random rounds for as long as it is told to. Its viewers are few enough to come back while their
// permits are cached, and half of those last only a second.
func (p *play) explore(ctx context.Context) (exercised bool, err error) {
	const households, mostTwins = 120, 6
	r := p.run
	dice, pool := rand.New(rand.NewPCG(uint64(r.config.Seed), 0)), map[int]twins{}
	for end := time.Now().Add(r.config.Explore); !p.breached && (len(pool) == 0 || time.Now().Before(end)); {
		var waves [2][]Question
		for range 1 + dice.IntN(mostTwins) {
			household := dice.IntN(households)
			t, known := pool[household]
			if !known {
				t, err = r.newTwins(ctx, dice.IntN(len(collisions())), []string{lasting, fleeting}[household%2])
				pool[household] = t
			} else if status := dice.IntN(4); status < 2 {
				err = r.mvpd.UpdateSubscriber(ctx, t.entitled.subscriber, func(s *subscribers.Subscriber) {
					s.Status = []subscribers.Status{subscribers.Active, subscribers.Cancelled}[status]
				})
			}
			if err != nil {
				return false, err
			}
			both := t.entitled.question()
			both.Resources = slices.Compact([]string{t.other.resource, t.entitled.resource})
			for _, q := range []Question{t.entitled.question(), t.other.question(), both}[:2+dice.IntN(2)] {
				wave := dice.IntN(len(waves))
				waves[wave] = append(waves[wave], q)
			}
		}
		permits, err := p.overlap(ctx, r.config.longestHold()/10, release(dice.IntN(int(releases))), waves[:]...)
		if err != nil {
			return false, err
		}
		exercised = exercised || permits > 0
	}
	return exercised, nil
}
