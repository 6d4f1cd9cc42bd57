package main

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const casesDir = repositoryRoot + "/simulator/testdata/cases/"

func authzURL(base, subscriber, resource string) string {
	return base + "/authz?" + url.Values{"uuID": {subscriber}, "IPAddress": {"192.0.2.4"}, "mrss": {base64.StdEncoding.EncodeToString([]byte(resource))}}.Encode()
}

func (s *server) reason(t *testing.T, subscriber, resource string) string {
	t.Helper()
	return request(t, http.DefaultClient, authzURL(s.url, subscriber, resource), "").reason
}

func TestEveryCaseOverHTTP(t *testing.T) {
	t.Parallel()
	s := startServer(t, casesDir+"scenario.yaml")
	rows := strings.Split(strings.TrimSpace(readFile(t, casesDir+"expected.tsv")), "\n")[1:]
	if len(rows) == 0 {
		t.Fatal("no cases")
	}
	for _, want := range rows {
		name, _, _ := strings.Cut(want, "\t")
		got := request(t, http.DefaultClient, s.url+"/xacml", readFile(t, casesDir+"requests/"+name))
		var response struct {
			Result []struct {
				Decision    string
				Obligations []struct {
					ID string `xml:"ObligationId,attr"`
				} `xml:"Obligations>Obligation"`
			}
		}
		if err := xml.Unmarshal([]byte(got.body), &response); err != nil {
			t.Fatalf("%s: %v\n%s", name, err, got.body)
		}
		var decisions, obligations []string
		for _, result := range response.Result {
			var names []string
			for _, obligation := range result.Obligations {
				names = append(names, strings.TrimPrefix(obligation.ID, "urn:cablelabs:olca:1.0:obligations:"))
				names[len(names)-1] = strings.TrimPrefix(names[len(names)-1], "urn:tve:xacml:2.0:obligations:")
			}
			decisions, obligations = append(decisions, result.Decision), append(obligations, cmp.Or(strings.Join(names, "+"), "-"))
		}
		row := strings.Join([]string{name, strconv.Itoa(got.status), got.reason, strings.Join(decisions, ","), strings.Join(obligations, ",")}, "\t")
		if row != want {
			t.Errorf("got  %s\nwant %s", row, want)
		}
	}
}

func TestSignalEndsHungRequests(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT} {
		s := startServer(t, "minimal")
		control := client.New(s.url)
		if err := control.MVPD("MiniCable").Fail(t.Context(), "hang"); err != nil {
			t.Fatal(err)
		}
		ended := make(chan error, 1)
		go func() {
			response, err := http.Get(authzURL(s.url, "alice", "NewsNow"))
			if err == nil {
				response.Body.Close()
			}
			ended <- err
		}()
		if !eventually(func() bool {
			journal, err := control.Journal(t.Context(), client.Filter{})
			return err == nil && len(journal.Entries) == 1 && journal.Entries[0].Pending
		}) {
			t.Fatal("the request does not hang")
		}
		s.stop(t, signal)
		if err := <-ended; err == nil {
			t.Error("the hung request got an answer")
		}
		if !strings.Contains(s.stderr.String(), "failure=hang") {
			t.Errorf("the request was cut off without its line in the log:\n%s", &s.stderr)
		}
	}
}

func TestSignalOutlastsAStalledUpload(t *testing.T) {
	t.Parallel()
	s := startServer(t, "minimal")
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.url, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprint(conn, "POST /xacml HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\nExpect: 100-continue\r\n\r\n")
	if _, err := conn.Read(make([]byte, 64)); err != nil {
		t.Fatal(err)
	}
	s.stop(t, syscall.SIGTERM)
	if strings.Contains(s.stderr.String(), "status=") {
		t.Errorf("the server waited for the upload to time out:\n%s", &s.stderr)
	}
}

func TestEditsAreServed(t *testing.T) {
	t.Parallel()
	withStatus := func(status string) string {
		return "{version: 1, mvpd: {id: Edit}, channels: {One: {}}, subscribers: [{id: ann, channels: One, status: " + status + "}]}"
	}
	path := writeFile(t, filepath.Join(t.TempDir(), "my.yaml"), withStatus("active"))
	s := startServer(t, path)
	await := func(step, reason string) {
		t.Helper()
		if !eventually(func() bool { return s.reason(t, "ann", "One") == reason }) {
			t.Fatalf("%s: the reason never became %s", step, reason)
		}
	}
	await("at start", "entitled")

	writeFile(t, path, withStatus("suspended"))
	await("in place", "account-inactive")

	if err := os.Rename(writeFile(t, path+".new", withStatus("active")), path); err != nil {
		t.Fatal(err)
	}
	await("by rename", "entitled")

	writeFile(t, path, withStatus("suspendd"))
	if !eventually(func() bool { return strings.Contains(s.stderr.String(), "my.yaml:1:") }) {
		t.Fatalf("the broken edit is not reported:\n%s", &s.stderr)
	}
	if got := s.reason(t, "ann", "One"); got != "entitled" {
		t.Errorf("after a broken edit: %s", got)
	}

	writeFile(t, path, withStatus("cancelled"))
	await("mended", "account-inactive")
}

func TestReplicasAgree(t *testing.T) {
	t.Parallel()
	compareReplicas(t, 300)
}

func compareReplicas(t *testing.T, requests int) {
	resources := []string{"NewsNow", "Cinema", "SportsOne", "LaughLoft", "night-shift", "KidsZone", "FarTrek", "LocalOne", "Reelwick", "Nothing"}
	ask := func(s *server, i int) answer {
		return request(t, http.DefaultClient, authzURL(s.url, "sub-"+strconv.Itoa(i/len(resources)+1), resources[i%len(resources)]), "")
	}
	replica := func(seed string) *server { return startServer(t, "--seed", seed, "--log-level", "error") }
	one, two, other := replica("0"), replica("0"), replica("1")
	// The second is asked in the reverse order, so that no state can help them agree.
	first := make([]answer, requests)
	for i := range requests {
		first[i] = ask(one, i)
	}
	reasons, seedMatters := map[string]bool{}, false
	for i := requests - 1; i >= 0; i-- {
		if second := ask(two, i); second != first[i] {
			t.Fatalf("request %d:\n%v\n%v", i, first[i], second)
		}
		reasons[first[i].reason] = true
		seedMatters = seedMatters || ask(other, i) != first[i]
	}
	if len(reasons) < 5 || !seedMatters {
		t.Errorf("reasons seen: %v; another seed differs: %v", reasons, seedMatters)
	}
}

func TestLogHasALineForEachDecision(t *testing.T) {
	t.Parallel()
	s := startServer(t, "minimal", "--log-format", "json")
	s.reason(t, "alice", "NewsNow")
	if !eventually(func() bool { return s.stderr.String() != "" }) {
		t.Fatal("the line is not written")
	}
	s.reason(t, "bob", "NewsNow")
	s.stop(t, syscall.SIGTERM)
	var got []string
	for text := range strings.Lines(s.stderr.String()) {
		var line struct{ Subscriber, Resource, Decision, Reason string }
		if err := json.Unmarshal([]byte(text), &line); err != nil {
			t.Fatalf("%v: %s", err, text)
		}
		got = append(got, fmt.Sprint(line))
	}
	if want := "{alice NewsNow Permit entitled} {bob NewsNow Deny not-subscribed}"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestServesOnWhenTheLogIsClosed(t *testing.T) {
	t.Parallel()
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("mvpdsim", "serve", "-", "--listen", "0")
	cmd.Stdin, cmd.Stderr = strings.NewReader("{version: 1, mvpd: {id: Piped}}"), writer
	s := mustLaunch(t, cmd)
	reader.Close()
	writer.Close()
	if got := s.reason(t, "ann", "One"); got != "unknown-subscriber" {
		t.Errorf("reason %q", got)
	}
	s.stop(t, syscall.SIGTERM)
}

func TestOnlyACommandWithAChildSurvivesAClosedOutput(t *testing.T) {
	t.Parallel()
	s := startServer(t, "minimal")
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	for line, want := range map[string]exitStatus{
		"audit --url " + s.url: 128 + exitStatus(syscall.SIGPIPE),
		"exec minimal -- true": 1,
	} {
		cmd := exec.Command("mvpdsim", strings.Fields(line)...)
		cmd.Stdout = writer
		if err := cmd.Run(); cmd.ProcessState == nil || statusOf(cmd.ProcessState) != want {
			t.Errorf("%s: got %v, want the status %d", line, err, want)
		}
	}
}

func TestControlSettingsReachTheSimulator(t *testing.T) {
	t.Parallel()
	s := startServer(t, "minimal", "--config", writeFile(t, filepath.Join(t.TempDir(), "sim.yaml"), "admin-token: 02134\njournal-size: 0\n"))
	s.reason(t, "alice", "NewsNow")
	journal, err := client.New(s.url, client.WithAdminToken("02134")).Journal(t.Context(), client.Filter{})
	if err != nil || len(journal.Entries) != 0 {
		t.Errorf("%d entries, %v", len(journal.Entries), err)
	}
	_, err = client.New(s.url, client.WithAdminToken("1116")).Journal(t.Context(), client.Filter{})
	if problem, ok := errors.AsType[*client.Problem](err); !ok || problem.Status != http.StatusUnauthorized {
		t.Errorf("with the token read as a number: %v", err)
	}

	cmd := exec.Command("mvpdsim", "minimal", "--listen", "0")
	cmd.Env = append(os.Environ(), "MVPDSIM_ALLOWED_HOSTS=a.example.com, b.example.com c.example.com")
	s = mustLaunch(t, cmd)
	for host, want := range map[string]int{"a": http.StatusOK, "b": http.StatusOK, "c": http.StatusOK, "d": http.StatusForbidden} {
		ask, _ := http.NewRequest(http.MethodGet, s.url+"/_sim/mvpds", nil)
		ask.Host = host + ".example.com"
		response, err := http.DefaultClient.Do(ask)
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != want {
			t.Errorf("%s: status %d, want %d", ask.Host, response.StatusCode, want)
		}
	}
}
