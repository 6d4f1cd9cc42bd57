//go:build ci

package broker

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestOwnBrokerKeepsEveryMustRule(t *testing.T) {
	t.Parallel()
	tests := together(t)
	for form, settings := range map[string]string{
		"xacml": "pdp_url: %s/xacml",
		"soap":  "pdp_url: %s/xacml, pdp_metadata: metadata.xml",
		"rest":  "pdp_url: %s/authz",
	} {
		for timeout, trials := range byTimeout() {
			tests.run(form+"/"+timeout.String(), func(t *testing.T) {
				// REST API V2 has no code for upgrade.
				config := Config{Timeout: timeout, FailOnShould: true, Skip: []string{"upgrade", "concurrency"}}
				result := mustRun(t, config, trials, func(mvpdURL string) Adapter {
					return startOwnBroker(t, mvpdURL, fmt.Sprintf("timeout: %s, authorization: %s, %s", timeout, form, fmt.Sprintf(settings, mvpdURL)))
				})
				skips := map[string][]string{"xacml": {notSAML}, "rest": {notSAML, notBatched, "no action"}}[form]
				// A preauthorization is not logged.
				wantNoAlarm(t, result, append(skips, `"logged"`)...)
			})
		}
	}
	tests.wait()
}

// startOwnBroker serves a scenario with these settings of the broker, beside the MVPD's metadata.
func startOwnBroker(t *testing.T, mvpdURL, settings string) Adapter {
	dir := t.TempDir()
	metadata := testkit.Call(t, http.MethodGet, mvpdURL+"/saml/metadata", "").Expect(t, http.StatusOK)
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "metadata.xml"), []byte(metadata.Body), 0o600))
	front := filepath.Join(dir, "front.yaml")
	testkit.Must(t, os.WriteFile(front, []byte("version: 1\nmvpd: {id: Front}\nbroker: {"+settings+"}\n"), 0o600))
	return newOwnBroker(t, keytest.Start(t, front)).answer
}

// ownBroker adapts the simulator's broker, as an app on REST API V2 sees it.
type ownBroker struct {
	t        *testing.T
	sim      *simtest.Server
	bearer   string
	loggedIn map[subscribers.ID]bool
}

func newOwnBroker(t *testing.T, sim *simtest.Server) *ownBroker {
	var app struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
		Token  string `json:"access_token"`
	}
	registered := testkit.Call(t, http.MethodPost, sim.URL+"/o/client/register", `{"software_statement": "any"}`, "Content-Type: application/json")
	testkit.Must(t, json.Unmarshal([]byte(registered.Body), &app))
	form := "grant_type=client_credentials&client_id=" + app.ID + "&client_secret=" + app.Secret
	granted := testkit.Call(t, http.MethodPost, sim.URL+"/o/client/token", form, "Content-Type: application/x-www-form-urlencoded")
	testkit.Must(t, json.Unmarshal([]byte(granted.Body), &app))
	return &ownBroker{t, sim, app.Token, map[subscribers.ID]bool{}}
}

// answer authorizes one resource, and preauthorizes several, which is how the broker comes to put them in one query.
func (b *ownBroker) answer(ctx context.Context, q Question) (answer Answer, err error) {
	if err := b.logIn(ctx, q.Subscriber); err != nil {
		return answer, err
	}
	call := "authorize"
	if len(q.Resources) > 1 {
		call = "preauthorize"
	}
	before, err := b.sim.Client.Reports(ctx)
	if err != nil {
		return answer, err
	}
	body, _ := json.Marshal(map[string][]string{"resources": q.Resources})
	got := testkit.Call(b.t, http.MethodPost, b.sim.URL+"/api/v2/Demo/decisions/"+call+"/Front", string(body), "Content-Type: application/json",
		"Authorization: Bearer "+b.bearer, "X-Forwarded-For: "+q.IP, "AP-Device-Identifier: fingerprint "+base64.StdEncoding.EncodeToString([]byte(q.Subscriber)))
	var decided struct{ Decisions []ownDecision }
	if err := json.Unmarshal([]byte(got.Body), &decided); err != nil || decided.Decisions == nil {
		return answer, fmt.Errorf("the broker gave no decisions: %s", got.Body)
	}
	after, err := b.sim.Client.Reports(ctx)
	for _, decision := range decided.Decisions {
		answer.Results = append(answer.Results, Result{Outcome: decision.outcome()})
	}
	if call == "authorize" {
		answer.Results[0].Logged = new(len(after.Reports) > len(before.Reports))
	}
	return answer, err
}

func (b *ownBroker) logIn(ctx context.Context, id subscribers.ID) error {
	if b.loggedIn[id] {
		return nil
	}
	b.loggedIn[id] = true
	if err := b.sim.MVPD.PutSubscriber(ctx, subscribers.Subscriber{ID: id}); err != nil {
		return err
	}
	_, err := b.sim.MVPD.Login(ctx, client.LoginRequest{Subscriber: id, ServiceProvider: "Demo", Device: string(id)})
	return err
}

type ownDecision struct {
	Authorized bool
	Error      struct {
		Code   scenarios.ErrorCode
		Action client.ErrorAction
	}
}

func (d ownDecision) outcome() Outcome {
	switch {
	case d.Authorized:
		return Permit
	case d.Error.Code == "authorization_denied_by_parental_controls":
		return Parental
	case d.Error.Action == "retry":
		return Error
	}
	return Deny
}
