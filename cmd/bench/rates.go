package main

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// load is the POST requests that wrk sends to a server, and their rate in each round.
type load struct {
	name   string
	target target
	to     *server
	path   string
	header map[string]string
	bodies []string
	rates  []float64
}

func (b *bench) rates(ctx context.Context) error {
	sim, err := b.serve(ctx, "")
	if err != nil {
		return err
	}
	defer sim.stop()
	xml := map[string]string{"Content-Type": "text/xml"}
	permit, unanswered := sim.post("/xacml", xml, request("sub-2", "ch-2"))
	app, err := logIn(ctx, sim)
	if err := errors.Join(unanswered, err); err != nil {
		return err
	}
	canned, err := b.launch(ctx, permit, "canned")
	if err != nil {
		return err
	}
	defer canned.stop()
	var signed []string
	for _, bare := range requests() {
		signed = append(signed, inSOAP(bare))
	}
	channel := []string{`{"resources":["ch-2"]}`}
	return b.compare(ctx, []*load{
		{name: "canned", to: canned, path: "/xacml", header: xml, bodies: requests()},
		{name: "bare XACML", target: atLeast(0.55), to: sim, path: "/xacml", header: xml, bodies: requests()},
		{name: "preauthorize", target: atLeast(0.30), to: sim, path: "/api/v2/app/decisions/preauthorize/Bench", header: app, bodies: channel},
		{name: "cached authorize", to: sim, path: "/api/v2/app/decisions/authorize/Bench", header: app, bodies: channel},
		{name: "signed SOAP", to: sim, path: "/xacml", header: xml, bodies: signed},
	})
}

// compare lets the loads take turns, and reports each against the first. It takes the median of the
// rounds' ratios, since a shared machine's speed drifts from round to round.
func (b *bench) compare(ctx context.Context, loads []*load) error {
	for _, l := range loads {
		if err := l.warmUp(); err != nil {
			return err
		}
	}
	for range b.rounds {
		for _, l := range loads {
			rate, err := b.wrk(ctx, l)
			if err != nil {
				return err
			}
			l.rates = append(l.rates, rate)
		}
	}
	for _, l := range loads[1:] {
		var ratios []float64
		for round, rate := range l.rates {
			ratios = append(ratios, rate/loads[0].rates[round])
		}
		basis := fmt.Sprintf("%.0f against %.0f a second; rounds %.2f to %.2f", median(l.rates), median(loads[0].rates), quantile(ratios, 0), quantile(ratios, 1))
		b.report(l.name+" ÷ "+loads[0].name, median(ratios), l.target, basis)
	}
	return nil
}

// warmUp makes the key and fills the cache. It wants mostly permits, since a denial also has the status 200 and may be a short cut.
func (l *load) warmUp() error {
	permits := 0
	for _, body := range l.bodies {
		answer, err := l.to.post(l.path, l.header, body)
		if err != nil {
			return err
		}
		if strings.Contains(answer, ">Permit<") || strings.Contains(answer, `"authorized":true`) {
			permits++
		}
	}
	if permits <= len(l.bodies)/2 {
		return fmt.Errorf("%s: only %d of %d requests were permitted", l.name, permits, len(l.bodies))
	}
	return nil
}

// logIn returns the headers of a registered app, on a device where sub-2 has logged in.
func logIn(ctx context.Context, sim *server) (map[string]string, error) {
	const device = "tv"
	var granted struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
		Token  string `json:"access_token"`
	}
	obtain := func(path, contentType, body string) error {
		answer, err := sim.post(path, map[string]string{"Content-Type": contentType}, body)
		return errors.Join(err, json.Unmarshal([]byte(answer), &granted))
	}
	unregistered := obtain("/o/client/register", "application/json", `{"software_statement":"any"}`)
	form := url.Values{"grant_type": {"client_credentials"}, "client_id": {granted.ID}, "client_secret": {granted.Secret}}
	ungranted := obtain("/o/client/token", "application/x-www-form-urlencoded", form.Encode())
	_, err := client.New(sim.url).MVPD("Bench").Login(ctx, client.LoginRequest{Subscriber: "sub-2", ServiceProvider: "app", Device: device})
	return map[string]string{
		"Content-Type": "application/json", "Authorization": "Bearer " + granted.Token,
		"AP-Device-Identifier": "fingerprint " + base64.StdEncoding.EncodeToString([]byte(device)),
	}, errors.Join(unregistered, ungranted, err)
}
