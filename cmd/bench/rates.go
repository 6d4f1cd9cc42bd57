package main

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// contender is a server, its load, and its rate in each round.
type contender struct {
	*server
	load  load
	rates []float64
}

// takeTurns measures each contender once a round.
func (b *bench) takeTurns(all []*contender) error {
	for range b.rounds {
		for _, c := range all {
			rate, err := b.rate(c.server, c.load)
			if err != nil {
				return err
			}
			c.rates = append(c.rates, rate)
		}
	}
	return nil
}

// compare reports the median of the rounds' ratios, since a shared machine's speed drifts from round to round.
func (b *bench) compare(measure string, rates, base []float64, t target) {
	ratios := make([]float64, len(rates))
	for i := range rates {
		ratios[i] = rates[i] / base[i]
	}
	b.report(measure, median(ratios), t,
		fmt.Sprintf("%.0f against %.0f a second; rounds %.2f to %.2f", median(rates), median(base), quantile(ratios, 0), quantile(ratios, 1)))
}

func (b *bench) rates() error {
	generatedPath, err1 := b.writeScenario("generated", b.large(), generated, "")
	csvPath, err2 := b.writeScenario("csv", b.large(), fromCSV, "")
	failed := errors.Join(err1, err2)
	enter := func(s *server, err error) *contender {
		failed = errors.Join(failed, err)
		return &contender{server: s, load: xacmlLoad(small.requests())}
	}
	canned := enter(b.serveCanned(0))
	quiet := enter(b.serve(b.path("small.yaml")))
	logging := enter(b.serve(b.path("small.yaml"), "--log-level", "info"))
	large := []*contender{enter(b.serve(generatedPath)), enter(b.serve(csvPath))}
	large[0].load = xacmlLoad(b.large().requests())
	large[1].load = large[0].load
	all := append([]*contender{canned, quiet, logging}, large...)
	for _, c := range all {
		if c.server != nil {
			defer c.stop()
		}
	}
	if failed == nil {
		failed = b.takeTurns(all)
	}
	for i := 1; i < len(all) && failed == nil; i++ {
		failed = mostlyPermitted(all[i].server)
	}
	if failed != nil {
		return failed
	}
	b.compare("bare XACML ÷ canned", quiet.rates, canned.rates, atLeast(0.55))
	b.compare("logging to a file ÷ not logging", logging.rates, quiet.rates, atLeast(0.85))
	for i, from := range []origin{generated, fromCSV} {
		name := fmt.Sprintf("large scenario (%s)", from)
		peak, err := large[i].megabytes("VmHWM")
		if err != nil {
			return err
		}
		b.compare(name+" ÷ small", large[i].rates, quiet.rates, atLeast(0.85))
		b.report(name+": ready, s", large[i].ready.Seconds(), atMost(3), "")
		b.report(name+": peak under load, MB", peak, atMost(400), "")
	}
	return nil
}

// mostlyPermitted guards against measuring a short cut, such as the denial of an unknown subscriber.
func mostlyPermitted(s *server) error {
	counts, err := s.metrics(`mvpdsim_decisions_total{decision="Permit"`, "mvpdsim_decisions_total")
	if err == nil && counts[0] <= counts[1]/2 {
		err = fmt.Errorf("%s permitted only %.0f of %.0f requests", s.command, counts[0], counts[1])
	}
	return err
}

func (b *bench) signedRate() error {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return err
	}
	s, err := b.serve(b.path("small.yaml"))
	if err != nil {
		return err
	}
	defer s.stop()
	bodies := small.requests()
	for i := range bodies {
		bodies[i] = inSOAP(bodies[i])
	}
	if _, err := s.post(bodies[0]); err != nil { // the first signed answer makes the key
		return err
	}
	var answers, signatures []float64
	for range b.rounds {
		rate, err := b.rate(s, xacmlLoad(bodies))
		if err != nil {
			return err
		}
		answers, signatures = append(answers, rate), append(signatures, signingRate(key, b.length))
	}
	b.compare("signed SOAP answers ÷ bare RSA-2048 signatures", answers, signatures, atLeast(0.65))
	return mostlyPermitted(s)
}

func signingRate(key *rsa.PrivateKey, length time.Duration) float64 {
	var signed atomic.Int64
	var cores sync.WaitGroup
	digest, start := sha256.Sum256(nil), time.Now()
	for range runtime.GOMAXPROCS(0) {
		cores.Go(func() {
			for time.Since(start) < length {
				if _, err := rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest[:]); err == nil {
					signed.Add(1)
				}
			}
		})
	}
	cores.Wait()
	return float64(signed.Load()) / time.Since(start).Seconds()
}
