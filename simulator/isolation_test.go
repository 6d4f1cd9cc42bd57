package simulator_test

import (
	"bufio"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// signedIn registers an app, logs alice in on its device, and returns the headers of its calls.
func signedIn(t *testing.T, control *client.Client) []string {
	t.Helper()
	var granted struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
		Token  string `json:"access_token"`
	}
	post := func(path, body, contentType string) {
		answer := testkit.Call(t, "POST", control.URL()+path, body, "Content-Type: "+contentType).Expect(t, 201)
		testkit.Must(t, json.Unmarshal([]byte(answer.Body), &granted))
	}
	post("/o/client/register", `{"software_statement":"any"}`, "application/json")
	form := url.Values{"grant_type": {"client_credentials"}, "client_id": {granted.ID}, "client_secret": {granted.Secret}}
	post("/o/client/token", form.Encode(), "application/x-www-form-urlencoded")
	_, err := control.MVPD("Tiny").Login(t.Context(), client.LoginRequest{Subscriber: "alice", ServiceProvider: "Demo", Device: "tv"})
	testkit.Must(t, err)
	return []string{
		"Authorization: Bearer " + granted.Token, "Content-Type: application/json",
		"AP-Device-Identifier: fingerprint " + base64.StdEncoding.EncodeToString([]byte("tv")),
	}
}

const authorizePath = "/api/v2/Demo/decisions/authorize/Tiny"

// authorizeLater returns once the call is waiting on a fault.
func authorizeLater(t *testing.T, control *client.Client, headers []string) <-chan testkit.Answer {
	t.Helper()
	answer := make(chan testkit.Answer, 1)
	go func() {
		answer <- testkit.Call(t, "POST", control.URL()+authorizePath, `{"resources":["News"]}`, headers...)
	}()
	testkit.Until(t, "the call has come", func() bool { return len(testkit.Entries(t, control, client.Filter{Endpoint: "broker.authorize"})) > 0 })
	return answer
}

func addFault(t *testing.T, control *client.Client, fault string) {
	t.Helper()
	testkit.Call(t, "POST", control.URL()+"/_sim/mvpds/Tiny/faults", fault).Expect(t, 201)
}

func TestABrokerCallInFlightKeepsToItsOwnState(t *testing.T) {
	t.Parallel()
	root := simtest.Start(t, testkit.Tiny).Client
	for name, renew := range map[string]func(*client.Client) error{
		"reset": func(c *client.Client) error { return c.Reset(t.Context()) },
		"remade": func(*client.Client) error {
			_, err := root.CreateSandbox(t.Context(), "remade", nil)
			return err
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sandbox, err := root.CreateSandbox(t.Context(), name, nil)
			testkit.Must(t, err)
			headers := signedIn(t, sandbox)
			addFault(t, sandbox, `{"endpoint":"broker.authorize","latency":"800ms"}`)
			answer := authorizeLater(t, sandbox, headers)
			testkit.Must(t, renew(sandbox))
			addFault(t, sandbox, `{"first":1,"fail":"http"}`)

			(<-answer).Expect(t, 200, `"authorized":true`)
			if entries := testkit.Entries(t, sandbox, client.Filter{}); len(entries) > 0 {
				t.Errorf("the fresh journal has %+v", entries)
			}
			testkit.Ask(t, sandbox.URL(), "alice", "News").Expect(t, 503)
		})
	}
}

func TestAStopLetsANearlyFinishedBrokerCallOut(t *testing.T) {
	t.Parallel()
	sim, _, control := delayedSite(t, 0, (*httptest.Server).Start)
	headers := signedIn(t, control)
	addFault(t, control, `{"endpoint":"broker.authorize","latency":"500ms"}`)
	answer := authorizeLater(t, control, headers)
	sim.Close()
	(<-answer).Expect(t, 200, `"authorized":true`)
}

// sendRaw opens a connection and sends one POST on it.
func sendRaw(t *testing.T, base, path, body string, headers ...string) *net.TCPConn {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(base, "http://"))
	testkit.Must(t, err)
	t.Cleanup(func() { conn.Close() })
	_, err = fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: localhost\r\n%sContent-Length: %d\r\n\r\n%s", path, strings.Join(append(headers, ""), "\r\n"), len(body), body)
	testkit.Must(t, err)
	return conn.(*net.TCPConn)
}

func TestAClientThatHalfClosesGetsItsDecision(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	headers := signedIn(t, sim.Client)
	for range 30 {
		testkit.Call(t, "DELETE", sim.URL+"/_sim/mvpds/Tiny/broker/permits", "").Expect(t, 204)
		conn := sendRaw(t, sim.URL, authorizePath, `{"resources":["News"]}`, headers...)
		testkit.Must(t, conn.CloseWrite())
		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		testkit.Must(t, err)
		if body, _ := io.ReadAll(response.Body); !strings.Contains(string(body), `"authorized":true`) {
			t.Fatalf("got %s", body)
		}
	}
}

func TestAHangEndsWhenItsClientSendsMoreAndLeaves(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: {fail: hang}")
	conn := sendRaw(t, sim.URL, "/xacml", testkit.XACML("alice", "News"))
	testkit.AwaitLastEntry(t, sim.Client, true)
	_, err := io.WriteString(conn, "and some more")
	testkit.Must(t, err)
	testkit.Must(t, conn.Close())
	testkit.AwaitLastEntry(t, sim.Client, false)
}

func TestLargeCallsThatWaitOnAnMVPDKeepNoTurn(t *testing.T) {
	t.Parallel()
	root := simtest.Start(t, testkit.Tiny+"broker: {timeout: 10m}").Client
	stuck, err := root.CreateSandbox(t.Context(), "stuck", nil)
	testkit.Must(t, err)
	headers := signedIn(t, stuck)
	addFault(t, stuck, `{"fail":"hang"}`)
	const calls = 20 // more than there are turns
	padding := strings.Repeat(" ", 4500)
	for range calls {
		go testkit.Call(t, "POST", stuck.URL()+authorizePath, `{"resources":["News"]}`+padding, headers...)
	}
	testkit.Until(t, "all calls hang", func() bool { return len(testkit.Entries(t, stuck, client.Filter{Endpoint: "authz"})) == calls })
	testkit.Call(t, "POST", root.URL()+"/xacml", testkit.XACML("alice", "News")+padding).Expect(t, 200, "Permit")
}

func TestFaultsThatCountAlikeFireTogether(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: [{name: a, every: 2, fail: http}, {name: b, every: 2, fail: http}]")
	var clients sync.WaitGroup
	for range 16 {
		clients.Go(func() {
			for range 50 {
				testkit.Ask(t, sim.URL, "alice", "News")
			}
		})
	}
	clients.Wait()
	fired := map[int]int{}
	for _, entry := range testkit.Entries(t, sim.Client, client.Filter{}) {
		fired[len(entry.Faults)]++
	}
	if fired[0] != 400 || fired[2] != 400 {
		t.Errorf("requests by the number of faults that fired: %v", fired)
	}
}
