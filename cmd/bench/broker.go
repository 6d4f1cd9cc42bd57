package main

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// app is a registered app on a device where sub-2 has logged in.
type app struct {
	*server
	header map[string]string
}

func (b *bench) newApp(s *server) (app, error) {
	const device = "tv"
	var answer struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
		Token  string `json:"access_token"`
	}
	read := func(body []byte, err error) error { return errors.Join(err, json.Unmarshal(body, &answer)) }
	err1 := read(bodyOf(http.Post(s.url()+"/o/client/register", "application/json", strings.NewReader(`{"software_statement":"any"}`))))
	err2 := read(bodyOf(http.PostForm(s.url()+"/o/client/token",
		url.Values{"grant_type": {"client_credentials"}, "client_id": {answer.ID}, "client_secret": {answer.Secret}})))
	_, err3 := client.New(s.url()).MVPD("Bench").Login(b.ctx, client.LoginRequest{Subscriber: "sub-2", ServiceProvider: "app", Device: device})
	return app{s, map[string]string{
		"Content-Type": "application/json", "Authorization": "Bearer " + answer.Token,
		"AP-Device-Identifier": "fingerprint " + base64.StdEncoding.EncodeToString([]byte(device)),
	}}, errors.Join(err1, err2, err3)
}

// decisions is the load of one call, authorize or preauthorize. It makes the call once, which fills the cache, and
// wants permits, since a denial also has the status 200 and would be a short cut.
func (a app) decisions(call string, resources ...string) (load, error) {
	l := load{"/api/v2/app/decisions/" + call + "/Bench", a.header, []string{`{"resources":["` + strings.Join(resources, `","`) + `"]}`}}
	request, err := http.NewRequest(http.MethodPost, a.url()+l.path, strings.NewReader(l.bodies[0]))
	if err != nil {
		return l, err
	}
	for name, value := range l.header {
		request.Header.Set(name, value)
	}
	answer, err := bodyOf(http.DefaultClient.Do(request))
	if err == nil && strings.Count(string(answer), `"authorized":true`) != len(resources) {
		err = fmt.Errorf("%s did not permit %s: %s", call, resources, answer)
	}
	return l, err
}

func (b *bench) brokerRates() error {
	canned, err := b.serveCanned(0)
	if err != nil {
		return err
	}
	defer canned.stop()
	s, err := b.serve(b.path("small.yaml"))
	if err != nil {
		return err
	}
	defer s.stop()
	a, err := b.newApp(s)
	if err != nil {
		return err
	}
	preauthorize, err1 := a.decisions("preauthorize", "ch-2")
	authorize, err2 := a.decisions("authorize", "ch-2")
	lean, err := b.serve(b.path("small.yaml"))
	if err != nil {
		return err
	}
	defer lean.stop()
	unsigned, err3 := b.unsignedAuthorize(lean)
	all := []*contender{
		{server: canned, load: xacmlLoad(small.requests())}, {server: s, load: preauthorize}, {server: s, load: authorize}, {server: lean, load: unsigned},
	}
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	if err := b.takeTurns(all); err != nil {
		return err
	}
	b.compare("broker's preauthorize ÷ canned", all[1].rates, all[0].rates, atLeast(0.21))
	b.compare("broker's cached authorize ÷ canned", all[2].rates, all[0].rates, target{})
	b.compare("broker's cached authorize, signature: none ÷ canned", all[3].rates, all[0].rates, atLeast(0.30))
	return mostlyPermitted(s)
}

// unsignedAuthorize turns a server's media token signatures off, and returns the load of a cached authorize.
func (b *bench) unsignedAuthorize(s *server) (load, error) {
	err := client.New(s.url()).MVPD("Bench").UpdateBroker(b.ctx, func(settings *scenarios.Broker) {
		settings.MediaToken.Signature = scenarios.TokenUnsigned
	})
	a, unregistered := b.newApp(s)
	if err := errors.Join(err, unregistered); err != nil {
		return load{}, err
	}
	return a.decisions("authorize", "ch-2")
}
