package main

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const (
	serviceProvider = "Demo"
	mvpd            = "ExampleCable"
	api             = "/api/v2/" + serviceProvider

	asJSON = "application/json"
	asForm = "application/x-www-form-urlencoded"
)

// television has the calls of REST API V2 that both apps make, and stands in for the viewer.
type television struct {
	sim         *client.Client
	device      string
	screen      io.Writer
	headers     http.Header
	credentials url.Values
	// untilLogin is how long the viewer still needs to type the code on a phone.
	untilLogin time.Duration
}

func newTelevision(base, device string, screen io.Writer) *television {
	tv := &television{sim: client.New(base), device: device, screen: screen, headers: http.Header{}}
	tv.headers.Set("AP-Device-Identifier", "fingerprint "+base64.StdEncoding.EncodeToString([]byte(device)))
	return tv
}

func call[Answer any](ctx context.Context, tv *television, method, path, contentType, body string) (answer Answer, err error) {
	request, err := http.NewRequestWithContext(ctx, method, tv.sim.URL()+path, strings.NewReader(body))
	if err != nil {
		return answer, err
	}
	request.Header = tv.headers.Clone()
	if body != "" {
		request.Header.Set("Content-Type", contentType)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer, err
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusBadRequest {
		return answer, fmt.Errorf("%s %s: %s", method, path, response.Status)
	}
	err = json.NewDecoder(response.Body).Decode(&answer)
	return answer, err
}

func (tv *television) register(ctx context.Context) error {
	answer, err := call[struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
	}](ctx, tv, "POST", "/o/client/register", asJSON, `{"software_statement": "example"}`)
	if err != nil {
		return err
	}
	tv.credentials = url.Values{"client_id": {answer.ID}, "client_secret": {answer.Secret}, "grant_type": {"client_credentials"}}
	return tv.getToken(ctx)
}

func (tv *television) getToken(ctx context.Context) error {
	answer, err := call[struct {
		Token string `json:"access_token"`
	}](ctx, tv, "POST", "/o/client/token", asForm, tv.credentials.Encode())
	tv.headers.Set("Authorization", "Bearer "+answer.Token)
	return err
}

func (tv *television) startLogin(ctx context.Context) (code string, err error) {
	form := url.Values{"mvpd": {mvpd}, "domainName": {"app.example.com"}, "redirectUrl": {"https://app.example.com/done"}}
	session, err := call[struct{ Code string }](ctx, tv, "POST", api+"/sessions", asForm, form.Encode())
	if err == nil && session.Code == "" {
		err = fmt.Errorf("%s is logged in already: reset the simulator", tv.device)
	}
	tv.untilLogin = 5 * time.Second
	return session.Code, err
}

func (tv *television) loggedIn(ctx context.Context, code string) (bool, error) {
	answer, err := call[struct{ Profiles map[string]json.RawMessage }](ctx, tv, "GET", api+"/profiles/code/"+code, "", "")
	return len(answer.Profiles) > 0, err
}

type decision struct {
	Authorized bool
	Error      struct{ Action, Message string }
}

func (tv *television) authorize(ctx context.Context, channel string) (decision, error) {
	answer, err := call[struct{ Decisions [1]decision }](ctx, tv, "POST", api+"/decisions/authorize/"+mvpd, asJSON, `{"resources": ["`+channel+`"]}`)
	return answer.Decisions[0], err
}

func (tv *television) show(channel string, d decision) {
	if d.Authorized {
		fmt.Fprintf(tv.screen, "%s: playing\n", channel)
	} else {
		fmt.Fprintf(tv.screen, "%s: %s\n", channel, d.Error.Message)
	}
}

// wait advances the simulator's clock in place of sleeping, as an app's tests would. Meanwhile the viewer may finish the login.
func (tv *television) wait(ctx context.Context, d time.Duration) error {
	if err := tv.sim.AdvanceClock(ctx, d); err != nil {
		return err
	}
	typing := tv.untilLogin > 0
	tv.untilLogin -= d
	if !typing || tv.untilLogin > 0 {
		return nil
	}
	_, err := tv.sim.MVPD(mvpd).Login(ctx, client.LoginRequest{Subscriber: "bob", ServiceProvider: serviceProvider, Device: tv.device})
	return err
}
