package broker

import (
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
	send     func(*play)
}

func (t traffic) rules() []report.RuleID { return t.judgedBy }

func (t traffic) play(p *play) {
	found := judge.Try(func() {
		t.send(p)
		p.doubtful = p.doubtful || !p.exercised
		judge.SkipIf(!p.exercised, "It cannot be judged: the broker refused what the MVPD permitted.")
	})
	judge.SkipIf(found.Status == report.Skipped, found.Got)
	for _, rule := range t.judgedBy {
		// A late answer is also played to an adapter that answers in turn, for the rule cache-key.
		judge.SkipIf(rule == ruleConcurrency && !p.seen.overlaps, "It cannot be judged: the adapter answers one question at a time.")
		p.note(rule, found)
	}
}

// stretchTrials first make each coincidence happen on purpose, and then leave the rest to chance.
func stretchTrials() []trial {
	cacheKey, concurrency := []report.RuleID{ruleCacheKey}, []report.RuleID{ruleConcurrency}
	concurrent, overlaps := []need{calledConcurrently}, []need{calledConcurrently, seenToOverlap}
	return []trial{
		{name: "overlapping", about: "Two questions are under way together, and the MVPD permits one.", needs: concurrent, phase: stretch, steps: []step{
			traffic{concurrency, (*play).inEveryOrder},
		}},
		{name: "look-alikes", about: "The MVPD permits one question, and would deny the next, which a careless key takes for the same.", phase: stretch, steps: []step{
			traffic{cacheKey, func(p *play) { p.inTurn(collisions...) }},
		}},
		{name: "late-answer", about: "A Permit comes after the broker's timeout, on a connection that stays open, and other subscribers ask.", phase: stretch, steps: []step{
			traffic{slices.Concat(cacheKey, concurrency), (*play).lateAnswer},
		}},
		{name: "colliding-ids", about: "Questions that a careless key takes for the same are under way together, and the MVPD permits half.", needs: overlaps, phase: stretch, steps: []step{
			traffic{concurrency, func(p *play) { p.together(lastToFirst, true, collisions...) }},
		}},
		// This one waits, and so starts before any overlap can have been seen.
		{name: "expired", about: "The MVPD permits for 2 seconds, the subscriber cancels, and after 3 asks twice at once.", needs: concurrent, phase: stretch, steps: []step{
			asks(brief).want(premise, gives(Permit)), asUsual(brief).want(premise, gives(Permit)),
			cancels(viewer), cancels(neighbour), wait(pastTTL),
			asUsual(brief).want(premise, gives(refusal)), traffic{concurrency, (*play).twiceAtOnce},
		}},
		// The viewer's first question shows that no circuit breaker is open.
		{name: "shared-failure", about: "The viewer asks twice at once, and the MVPD answers 503.", needs: overlaps, phase: stretch, steps: []step{
			asks(permitted).want(premise, gives(Permit)), fault{Kind: scenarios.FailHTTP}, traffic{concurrency, (*play).twiceAtOnce},
		}},
		{name: "random", about: "Many viewers ask at once, answers come in any order, and subscriptions change.", needs: overlaps, phase: stretch, steps: []step{
			traffic{concurrency, (*play).explore},
		}},
	}
}

// inTurn puts each question once the one before has been answered.
func (p *play) inTurn(kinds ...twins) {
	for _, kind := range kinds {
		t := p.newTwins(kind, lasting)
		p.settle(p.send(t.entitled))
		p.settle(p.send(t.other))
	}
}

// together has twins overlap, a few at a time. The others then ask again, in case a permit was stored for them.
func (p *play) together(order release, entitledFirst bool, kinds ...twins) {
	const atOnce = 4
	for some := range slices.Chunk(kinds, atOnce) {
		var entitled, others []Question
		for _, kind := range some {
			t := p.newTwins(kind, lasting)
			entitled, others = append(entitled, t.entitled), append(others, t.other)
		}
		waves := [][]Question{entitled, others}
		if !entitledFirst {
			slices.Reverse(waves)
		}
		p.overlap(p.config.longestHold(), order, waves...)
		for _, q := range others {
			p.settle(p.send(q))
		}
	}
}

// inEveryOrder plays the two plainest twins. It also shows whether the adapter takes a second question at all.
func (p *play) inEveryOrder() {
	for _, kind := range []twins{sameResource, sameSubscriber} {
		if alone := judge.Try(func() { p.inTurn(kind) }); alone != judge.Passed {
			// Nothing has overlapped, so whatever went wrong is not this trial's to judge.
			clear(p.findings)
			judge.SkipIf(alone.Status == report.Failed, "It cannot be judged: the broker confuses these questions also when they come in turn, which is for the rule cache-key.")
			judge.End(alone)
		}
		for order := range releases {
			for _, entitledFirst := range []bool{true, false} {
				found := judge.Try(func() { p.together(order, entitledFirst, kind) })
				if found.Status == report.Failed {
					// Questions that a broker merges do not show their overlap in any other way.
					p.seen.overlaps = true
				}
				if found != judge.Passed {
					judge.End(found)
				}
			}
		}
		judge.SkipIf(!p.seen.overlaps, seenToOverlap.otherwise)
	}
}

// twiceAtOnce asks for the channel brief, which the MVPD does not permit now. It catches a broker that merges
// equal questions, and permits the one that waits.
func (p *play) twiceAtOnce() {
	judge.SkipIf(!p.seen.overlaps, seenToOverlap.otherwise)
	p.readJournal()
	// If there was a Permit, the steps before this one have waited it out.
	delete(p.history.sent, viewingOf(p.subscriber(viewer), p.resource(brief)))
	p.exercised = true
	wave := []Question{authorize(p.subscriber(viewer), p.resource(brief))}
	p.overlap(p.config.longestHold(), allAtOnce, wave, wave)
}

// lateAnswer holds a Permit until the broker has given up on it. A broker that keeps the connection then reads
// it as the answer to a later request.
func (p *play) lateAnswer() {
	t := p.newTwins(sameResource, lasting)
	p.gate.shut(1)
	first := p.send(t.entitled)
	gaveUp := p.Within(p.config.answerLimit(), glance, round{first}.done)
	late := p.gate.open()
	sendLate := sync.OnceFunc(func() {
		for _, answer := range late {
			answer.send()
		}
	})
	defer sendLate()
	if !gaveUp {
		sendLate()
	}
	p.settle(first)
	judge.SkipIf(!gaveUp, "The broker does not give up on an answer.")
	// These are enough to come round to the connection in a pool, which has no more than two so far.
	const others = 5
	answered := 0
	askOther := func() bool {
		q := p.newTwins(sameResource, lasting).other
		p.history.twinsOf[q.Subscriber] = t
		// The Permit waits until a request is stuck behind it, so that the broker cannot see it before it asks.
		asked := p.send(q)
		if !p.Within(p.config.longestHold(), glance, round{asked}.done) || answered == others-2 {
			sendLate()
		}
		p.settle(asked)
		// The timeout may have opened a circuit breaker. On a busy machine the broker may also give up on this one, unread.
		return p.history.exchanges(q.Subscriber, q.Resources[0]) != nil && asked.Took < p.config.Timeout*9/10
	}
	for end := time.Now().Add(p.config.Recovery); answered < others && p.Within(time.Until(end), breakerPause, askOther); {
		answered++
	}
	p.exercised = len(late) > 0 && answered == others
}

// explore sends random rounds for as long as it is told to. Its viewers are few enough to come back while their
// permits are cached, and half of those last only a second.
func (p *play) explore() {
	const households, mostTwins = 120, 6
	dice, pool := rand.New(rand.NewPCG(uint64(p.config.Seed), 0)), map[int]twins{}
	for end := time.Now().Add(p.config.Explore); len(pool) == 0 || time.Now().Before(end); {
		var waves [2][]Question
		for range 1 + dice.IntN(mostTwins) {
			household := dice.IntN(households)
			if t, known := pool[household]; !known {
				pool[household] = p.newTwins(collisions[dice.IntN(len(collisions))], []string{lasting, fleeting}[household%2])
			} else if status := dice.IntN(4); status < 2 {
				p.setStatus(t.entitled.Subscriber, []subscribers.Status{subscribers.Active, subscribers.Cancelled}[status])
			}
			for _, q := range []Question{pool[household].entitled, pool[household].other} {
				wave := dice.IntN(len(waves))
				waves[wave] = append(waves[wave], q)
			}
		}
		p.overlap(p.config.longestHold()/10, release(dice.IntN(int(releases))), waves[:]...)
	}
}
