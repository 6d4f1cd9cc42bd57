package container_test

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

const mebibyte = 1 << 20

// capped is a container with 512 MB and no swap.
type capped struct {
	name, url string
	addresses []string
	client    *http.Client
}

func startCapped(t *testing.T) *capped {
	t.Helper()
	t.Parallel()
	// Docker's proxy for a port takes six descriptors a connection, and would run out before the simulator does.
	morePorts := slices.Repeat([]string{"--publish", "127.0.0.1::8080"}, 7)
	name, urls := start(t, append(morePorts, "--memory", "512m", "--memory-swap", "512m", "--env", "MVPDSIM_LOG_LEVEL=warn"))
	addresses := strings.Fields(strings.TrimPrefix(urls, "http://"))
	c := &capped{name, "http://" + addresses[0], addresses, &http.Client{
		Transport: &http.Transport{MaxIdleConnsPerHost: 16}, Timeout: 3 * time.Minute,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	t.Cleanup(c.client.CloseIdleConnections)
	return c
}

// try runs an ordeal, which the container must survive, to serve an ordinary request afterwards.
func (c *capped) try(t *testing.T, name string, ordeal func(*testing.T)) {
	t.Helper()
	t.Run(name, ordeal)
	eventually(t, "an ordinary request after "+name, func() bool {
		if c.do(ask("", request("alice", "Cinema"))).reasons == "entitled" {
			return true
		}
		if state := docker(t, "inspect", "--format", "{{.State.Status}}, OOM-killed: {{.State.OOMKilled}}", c.name); state != "running, OOM-killed: false" {
			t.Fatalf("after %s the container is %s", name, state)
		}
		return false
	})
	t.Logf("peak after %s: %s", name, c.peak(t))
}

// peak reads the most memory that the container's control group has had, where this process can see that.
func (c *capped) peak(t *testing.T) string {
	id := docker(t, "inspect", "--format", "{{.Id}}", c.name)
	for _, file := range []string{"memory/docker/%s/memory.max_usage_in_bytes", "docker/%s/memory.peak", "system.slice/docker-%s.scope/memory.peak"} {
		text, _ := os.ReadFile("/sys/fs/cgroup/" + fmt.Sprintf(file, id)) // the layout depends on the engine
		if bytes, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
			return strconv.Itoa(bytes/mebibyte) + " MiB"
		}
	}
	return "not visible"
}

type call struct {
	method, path, body string
	header             http.Header
}

func put(path, body string) call    { return call{method: "PUT", path: path, body: body} }
func submit(path, body string) call { return call{method: "POST", path: path, body: body} }
func fetch(path string) call        { return call{method: "GET", path: path} }
func ask(under, body string) call   { return submit(under+"/xacml", body) }

// wire is the call as it is sent.
func (c call) wire() string {
	var header strings.Builder
	_ = c.header.Write(&header) // a Builder never fails
	return fmt.Sprintf("%s %s HTTP/1.1\r\nHost: localhost\r\n%sContent-Length: %d\r\n\r\n%s", c.method, c.path, &header, len(c.body), c.body)
}

type outcome struct {
	status int
	// text is the start of the body, or the error.
	text, reasons string
}

func (c *capped) do(call call) outcome {
	request, err := http.NewRequest(call.method, c.url+call.path, strings.NewReader(call.body))
	if err != nil {
		return outcome{text: err.Error()}
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	maps.Copy(request.Header, call.header)
	response, err := c.client.Do(request)
	if err != nil {
		return outcome{text: err.Error()}
	}
	defer response.Body.Close()
	text, err := io.ReadAll(io.LimitReader(response.Body, 4096))
	if _, rest := io.Copy(io.Discard, response.Body); cmp.Or(err, rest) != nil {
		return outcome{text: cmp.Or(err, rest).Error()}
	}
	return outcome{response.StatusCode, string(text), response.Header.Get("Mvpdsim-Reason")}
}

func (c *capped) want(t *testing.T, call call, status int, words string) outcome {
	t.Helper()
	got := c.do(call)
	if got.status != status || !strings.Contains(got.text, words) {
		t.Errorf("%s %.80s (%.80q): got %d %.400q, want %d and %q", call.method, call.path, call.body, got.status, got.text, status, words)
	}
	return got
}

// flood makes so many calls, so many at once. Some must get the first status, and the rest one of the
// others, with a refusal that names a limit.
func (c *capped) flood(t *testing.T, calls, atOnce int, nth func(int) call, statuses ...int) {
	t.Helper()
	var (
		next    atomic.Int64
		mu      sync.Mutex
		callers sync.WaitGroup
		counts  = map[int]int{}
		wrong   *outcome
	)
	deadline := time.Now().Add(3 * time.Minute)
	for range atOnce {
		callers.Go(func() {
			for n := int(next.Add(1)) - 1; n < calls && time.Now().Before(deadline); n = int(next.Add(1)) - 1 {
				got := c.do(nth(n))
				mu.Lock()
				counts[got.status]++
				if !slices.Contains(statuses, got.status) || got.status >= 429 && !strings.Contains(got.text, "limit") {
					wrong = &got
				}
				mu.Unlock()
			}
		})
	}
	callers.Wait()
	t.Logf("%.60s: %v", nth(0).path, counts)
	if wrong != nil {
		t.Errorf("%.80s: got %d %.400q, want one of %v", nth(0).path, wrong.status, wrong.text, statuses)
	} else if counts[statuses[0]] == 0 {
		t.Errorf("%.80s: no call got %d", nth(0).path, statuses[0])
	}
}

func always(c call) func(int) call { return func(int) call { return c } }

// crowd opens connections that send a text and read nothing, until the test ends.
func (c *capped) crowd(t *testing.T, count int, text string) {
	t.Helper()
	for i := range count {
		conn, err := net.DialTimeout("tcp", c.addresses[i%len(c.addresses)], time.Minute)
		if err != nil {
			t.Fatalf("connection %d: %v", i, err)
		}
		t.Cleanup(func() {
			_ = conn.(*net.TCPConn).SetLinger(0) // so that a proxy between us lets go too
			conn.Close()
		})
		if _, err := io.WriteString(conn, text); err != nil {
			t.Fatalf("connection %d: %v", i, err)
		}
	}
}

// each joins a format's texts for the numbers from 0 to count-1.
func each(count int, format string) string {
	var text strings.Builder
	for n := range count {
		fmt.Fprintf(&text, format, n)
	}
	return text.String()
}

// request is a bare XACML request.
func request(subscriber string, resources ...string) string {
	attribute := func(id, value string) string {
		return `<Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:` + id + `" DataType="http://www.w3.org/2001/XMLSchema#string">` +
			`<AttributeValue>` + value + `</AttributeValue></Attribute>`
	}
	parts := []string{`<Request xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os"><Subject>`, attribute("subject:subject-id", subscriber), `</Subject>`}
	for _, resource := range resources {
		parts = append(parts, `<Resource>`, attribute("resource:resource-id", resource), `</Resource>`)
	}
	return strings.Join(parts, "") + `<Action/><Environment></Environment></Request>`
}

func many(count int, resource string) []string { return slices.Repeat([]string{resource}, count) }

// stuffed is an ordinary request with more XML inside.
func stuffed(xml string) string {
	return strings.Replace(request("alice", "Cinema"), "<Environment>", "<Environment>"+xml, 1)
}

func padded(text string, size int) string { return text + strings.Repeat(" ", size-len(text)) }

// signed asks for a signed answer that repeats the request.
func signed(request string) string {
	return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>` +
		`<XACMLAuthzDecisionQuery xmlns="urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:protocol" ID="_1" Version="2.0" ` +
		`IssueInstant="2030-01-01T00:00:00Z" ReturnContext="true">` + request + `</XACMLAuthzDecisionQuery></s:Body></s:Envelope>`
}

const bareScenario = "version: 1\nmvpd: {id: M}\n"
