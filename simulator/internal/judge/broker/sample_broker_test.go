package broker

import (
	"bytes"
	"cmp"
	"context"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"html"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// bug is a mistake that a sampleBroker can be made to have.
type bug string

type sampleForm string

const (
	inBare sampleForm = "bare"
	inSOAP sampleForm = "soap"
	inREST sampleForm = "rest"
	// inSOAP is a SAML query in an envelope. These two have one without the other.
	inSAML     sampleForm = "saml"
	inEnvelope sampleForm = "envelope"

	sampleIssuer = "https://broker.example.com"
)

func (f sampleForm) saml() bool { return f == inSOAP || f == inSAML }

// sampleBroker is a small broker. With no bug it is correct, whatever its other settings.
type sampleBroker struct {
	bug                              bug
	form                             sampleForm
	batches, caches, breaker, silent bool
	// merges shares a query among equal questions, and pools keeps connections of its own.
	merges, pools bool
	// channelAlone sends only the channel of an MRSS document.
	channelAlone bool
	oauth        bool
	// deniesIndeterminate gives deny for an Indeterminate, in place of error.
	deniesIndeterminate bool
	retries             int
	timeout             time.Duration
	// entityID is the MVPD's, if it is not the default.
	entityID string
	// toPartner rewrites the URL and the body of a request, and fromPartner the body of an answer.
	toPartner, fromPartner *strings.Replacer

	// mu is held but while a question waits.
	mu           *sync.Mutex
	transport    *http.Transport
	flights      map[string]*flight
	idle         []pooledConn
	buffer       []byte
	queue        []chan []byte
	latest       Question
	url          string
	certificates []*x509.Certificate
	cache        map[string]cached
	failures     int
	openUntil    time.Time
	firstAddress map[string]string
	everLogged   map[string]bool
	logins       map[int]string
	firstSubject string
}

type cached struct {
	outcome Outcome
	ttl     time.Duration
	until   time.Time
}

// ruling is what the broker makes of one result.
type ruling struct {
	outcome       Outcome
	logged        bool
	ttl           time.Duration
	indeterminate bool
}

// connect gives a fresh broker of these settings.
func (b sampleBroker) connect(mvpdURL string) Adapter {
	b.url, b.cache, b.everLogged, b.logins = mvpdURL, map[string]cached{}, map[string]bool{}, map[int]string{}
	b.firstAddress = map[string]string{}
	b.mu, b.transport, b.flights, b.buffer = new(sync.Mutex), new(http.Transport), map[string]*flight{}, make([]byte, 16<<10)
	return b.answer
}

func (b *sampleBroker) answer(ctx context.Context, q Question) (Answer, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.latest = q
	if b.certificates == nil {
		text, err := client.New(b.url).Certificate(ctx)
		if err != nil {
			return Answer{}, err
		}
		block, _ := pem.Decode(text)
		if b.certificates, err = x509.ParseCertificates(block.Bytes); err != nil {
			return Answer{}, err
		}
	}
	switch q.Op {
	case Login:
		return b.startLogin(q), nil
	case Consume:
		return b.consume(ctx, q), nil
	}
	for i, resource := range q.Resources {
		if channel, _ := readMRSS(resource); b.channelAlone {
			q.Resources[i] = channel
		}
	}
	return Answer{Results: b.authorize(ctx, q)}, nil
}

func (b *sampleBroker) key(q Question, resource string) string {
	switch b.bug {
	case "key without subscriber":
		return resource
	case "key without resource":
		return q.Token
	case "key by address":
		return q.IP + "|" + resource
	case "key without separator":
		return string(q.Subscriber) + resource
	case "key joined with a colon":
		return string(q.Subscriber) + ":" + resource
	case "key joined with a bar":
		return resource + "|" + string(q.Subscriber)
	case "key of the token without separator":
		return q.Token + resource
	case "key by hash code":
		hash := 0
		for _, letter := range resource {
			hash = 31*hash + int(letter)
		}
		return fmt.Sprint(q.Token, "|", hash)
	case "key by the channel of MRSS":
		resource, _ = readMRSS(resource)
	case "key without the rating":
		resource, _, _ = strings.Cut(resource, "<media:rating")
	case "key with the subscriber cut short":
		return fmt.Sprintf("%.32s|%s", q.Subscriber, resource)
	case "key in ASCII":
		return q.Token + "|" + strings.Map(func(r rune) rune { return min(r, '~') }, resource)
	case "key in lower case":
		return strings.ToLower(q.Token + "|" + resource)
	case "key without a plus sign":
		return q.Token + "|" + strings.ReplaceAll(resource, "+", "")
	case "key by the end of a URN":
		return q.Token + "|" + resource[strings.LastIndex(resource, ":")+1:]
	case "key cut short":
		return fmt.Sprintf("%.64s", q.Token+"|"+resource)
	}
	return q.Token + "|" + resource
}

func (b *sampleBroker) authorize(ctx context.Context, q Question) []Result {
	results, missing := make([]Result, len(q.Resources)), []string{}
	for i, resource := range q.Resources {
		key := b.key(q, resource)
		hit, found := b.cache[key]
		switch {
		case found && time.Now().Before(hit.until):
			results[i].Outcome = hit.outcome
			if b.bug == "sliding expiry" {
				b.cache[key] = cached{hit.outcome, hit.ttl, time.Now().Add(hit.ttl)}
			}
		case found && b.bug == "denies once expired":
			results[i].Outcome = Deny
		default:
			missing = append(missing, resource)
		}
	}
	size := 1
	if b.batches {
		size = len(q.Resources)
	}
	for batch := range slices.Chunk(missing, size) {
		for i, r := range b.merged(ctx, q, batch) {
			result := &results[slices.Index(q.Resources, batch[i])]
			if b.bug == "ignores cache hits when placing results" {
				result = &results[i]
			}
			asker := q
			if b.bug == "caches for whoever asked last" {
				asker = b.latest
			}
			*result = b.keep(b.key(asker, batch[i]), r)
			if i > 0 && b.bug == "keeps the first permit of a query for all its resources" {
				b.cache[b.key(q, batch[i])] = b.cache[b.key(q, batch[0])]
			}
		}
	}
	for i := range results {
		results[i].Outcome = cmp.Or(results[i].Outcome, Deny)
	}
	return results
}

func (b *sampleBroker) keep(key string, r ruling) Result {
	if _, had := b.cache[key]; had && r.outcome == Error && b.bug == "serves stale permits" {
		return Result{Outcome: Permit}
	}
	switch {
	case !b.caches:
	case r.outcome == Permit:
		b.cache[key] = cached{Permit, r.ttl, time.Now().Add(r.ttl)}
	case r.outcome == Error && b.bug == "caches errors", r.outcome != Error && b.bug == "caches denials",
		r.indeterminate && b.bug == "caches an Indeterminate as a denial":
		b.cache[key] = cached{r.outcome, time.Minute, time.Now().Add(time.Minute)}
	case r.ttl > 0 && b.bug == "caches before reading obligations":
		b.cache[key] = cached{Permit, r.ttl, time.Now().Add(r.ttl)}
	}
	if b.bug == "logs only once" && b.everLogged[key] {
		r.logged = false
	}
	b.everLogged[key] = true
	if b.silent {
		return Result{Outcome: r.outcome}
	}
	return Result{Outcome: r.outcome, Logged: &r.logged}
}

// httpError is an answer with a status other than 200.
type httpError struct {
	status     int
	retryAfter time.Duration
}

func (e httpError) Error() string { return "HTTP status " + strconv.Itoa(e.status) }

func (b *sampleBroker) decide(ctx context.Context, q Question, resources []string) []ruling {
	all := func(outcome Outcome) []ruling {
		return slices.Repeat([]ruling{{outcome: outcome}}, len(resources))
	}
	if time.Now().Before(b.openUntil) {
		return all(Error)
	}
	if b.bug == "breaker fails open" && b.failures >= 10 {
		return all(Permit)
	}
	for try := 0; ; try++ {
		rulings, err := b.query(ctx, q, resources)
		if err == nil {
			b.failures = 0
			return rulings
		}
		b.countFailure()
		refused, isHTTP := errors.AsType[httpError](err)
		_, isNetwork := errors.AsType[*url.Error](err)
		switch {
		case b.bug == "permits for a gateway" && (refused.status == http.StatusBadGateway || refused.status == http.StatusGatewayTimeout),
			b.bug == "permits on 5xx" && refused.status >= 500, b.bug == "permits on a broken connection" && isNetwork,
			b.bug == "permits on a refused connection" && errors.Is(err, syscall.ECONNREFUSED),
			b.bug == "permits on a timeout" && errors.Is(err, context.DeadlineExceeded), b.bug == "permits the unreadable" && !isHTTP && !isNetwork:
			return all(Permit)
		case b.bug == "retries 429 without end" && refused.status == http.StatusTooManyRequests,
			b.bug == "retries without end" && ctx.Err() == nil, b.bug == "retries resets four times" && isNetwork && try < 4:
		case try >= b.retries:
			return all(Error)
		}
		if b.bug == "ignores Retry-After" {
			refused.retryAfter = 0
		}
		b.waiting(func() {
			select {
			case <-time.After(max(refused.retryAfter, 10*time.Millisecond<<min(try, 2))):
			case <-ctx.Done():
			}
		})
		if ctx.Err() != nil {
			return all(Error)
		}
	}
}

func (b *sampleBroker) countFailure() {
	b.failures++
	if b.bug == "breaker never closes" {
		b.openUntil = time.Now().Add(time.Hour)
	} else if b.breaker && b.failures >= 2 {
		b.openUntil = time.Now().Add(120 * time.Millisecond)
	}
}

func (b *sampleBroker) query(ctx context.Context, q Question, resources []string) ([]ruling, error) {
	id := samlmsg.NewID()
	request, err := b.request(ctx, id, q, resources)
	if err != nil {
		return nil, err
	}
	response, body, err := b.fetch(request)
	if response != nil && b.bug == "needs Content-Length" && response.ContentLength < 0 {
		return nil, io.ErrUnexpectedEOF
	}
	if b.bug == "accepts half an answer" && bytes.Contains(body, []byte(">Permit<")) && err != nil {
		return []ruling{{outcome: Permit}}, nil //nolint:nilerr // that is the bug
	}
	if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK && b.bug != "ignores the HTTP status" {
		seconds, _ := strconv.Atoi(response.Header.Get("Retry-After"))
		return nil, httpError{response.StatusCode, time.Duration(seconds) * time.Second}
	}
	if b.fromPartner != nil {
		body = []byte(b.fromPartner.Replace(string(body)))
	}
	return b.read(id, body, response.Header.Get("Content-Type"), resources)
}

func (b *sampleBroker) request(ctx context.Context, id string, q Question, resources []string) (*http.Request, error) {
	switch {
	case b.bug == "no address", b.bug == "only IPv4" && net.ParseIP(q.IP).To4() == nil:
		q.IP = ""
	case b.bug == "keeps the first address":
		q.IP = b.stickyAddress("", q.IP)
	case b.bug == "keeps a subscriber's first address":
		q.IP = b.stickyAddress(q.Token, q.IP)
	case b.bug == "no subject":
		q.Token = ""
	}
	if b.form == inREST {
		query := url.Values{"uuID": {string(q.Subscriber)}, "IPAddress": {q.IP}, "mrss": {base64.StdEncoding.EncodeToString([]byte(resources[0]))}}
		return http.NewRequestWithContext(ctx, http.MethodGet, b.url+"/authz?"+query.Encode(), nil)
	}
	body := `<Request xmlns="` + contextNamespace + `"><Subject>` + b.attribute("subject:subject-token", "base64Binary", q.Token) + `</Subject>`
	for _, resource := range resources {
		body += `<Resource>` + b.attribute("resource:resource-id", "string", b.spell(resource)) + `</Resource>`
	}
	action := "VIEW"
	if b.bug == "no action" {
		action = ""
	}
	body += `<Action>` + b.attribute("action:action-id", "string", action) + `</Action>` +
		`<Environment>` + b.attribute("subject:authn-locality:ip-address", "string", q.IP) + `</Environment></Request>`
	if b.form.saml() {
		body = `<XACMLAuthzDecisionQuery xmlns="` + samlmsg.XACMLProtocolNamespace +
			`" ID="` + id + `" Version="2.0" IssueInstant="` + time.Now().UTC().Format(time.RFC3339) + `">` +
			`<Issuer xmlns="` + samlmsg.AssertionNamespace + `">` + sampleIssuer + `</Issuer>` + body + `</XACMLAuthzDecisionQuery>`
	}
	if b.form == inSOAP || b.form == inEnvelope {
		body = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>` + body + `</s:Body></s:Envelope>`
	}
	rewrite := cmp.Or(b.toPartner, strings.NewReplacer()).Replace
	return http.NewRequestWithContext(ctx, http.MethodPost, b.url+rewrite("/xacml"), strings.NewReader(rewrite(body)))
}

func (b *sampleBroker) stickyAddress(key, ip string) string {
	b.firstAddress[key] = cmp.Or(b.firstAddress[key], ip)
	return b.firstAddress[key]
}

func (b *sampleBroker) spell(resource string) string {
	switch b.bug {
	case "does not escape":
		return resource
	case "escapes twice":
		resource = html.EscapeString(resource)
	case "lowers the resource":
		resource = strings.ToLower(resource)
	case "cuts the resource short":
		resource = fmt.Sprintf("%.64s", resource)
	case "cuts the resource at a comma":
		resource, _, _ = strings.Cut(resource, ",")
	case "only Latin-1":
		resource = strings.Map(func(r rune) rune { return min(r, 0xFF) }, resource)
	}
	return html.EscapeString(resource)
}

func (b *sampleBroker) attribute(id, dataType, value string) string {
	if value == "" {
		return ""
	}
	typed := ` DataType="http://www.w3.org/2001/XMLSchema#` + dataType + `"`
	if b.bug == "no DataType" {
		typed = ""
	}
	return `<Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:` + id + `"` + typed + `><AttributeValue>` + value + `</AttributeValue></Attribute>`
}
