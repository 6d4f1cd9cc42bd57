package fault

import (
	"encoding/base64"
	"errors"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// Query is what the kind respond needs to know of an authorization request.
type Query struct {
	// ID and Issuer are those of a SAML query.
	ID, Issuer string
	Subscriber string
	// Resource is the first that was asked for, and the rest is what the PDP decided about it. A TTL of 0 is none.
	Resource string
	Decision scenarios.Decision
	Message  string
	TTL      time.Duration

	Sealer samlmsg.Sealer
}

// largestReplay bounds a body whose placeholders repeat a client's long text.
const largestReplay = 8 << 20

var placeholder = regexp.MustCompile(`\{\{(?:[a-z_]+|now\+ttl|now[+-](?:[0-9]{1,6}[hms])+)\}\}`)

func respond(reply *Reply, effect *Effect) {
	failure := effect.Failure
	body, err := replayedBody(failure, effect.Query)
	if err != nil {
		reply.replace(http.StatusInternalServerError, "text/plain; charset=utf-8", "The fault's answer could not be made: "+err.Error()+"\n")
		reply.forbidScript()
		return
	}
	// No charset, so that the body's own declaration says how it is encoded.
	reply.replace(failure.Status, "text/xml", body)
	for name, value := range failure.Headers {
		reply.Header.Set(name, value)
	}
	// A captured length is wrong once a placeholder is filled in.
	reply.Header.Del("Content-Length")
	reply.setStatus(failure.Status)
	if reply.chunked() {
		reply.Header.Set("Transfer-Encoding", "chunked")
	} else {
		reply.Header.Del("Transfer-Encoding")
	}
	reply.forbidScript()
}

func replayedBody(failure scenarios.Failure, query *Query) (string, error) {
	decoded, err := base64.StdEncoding.DecodeString(failure.BodyBase64)
	if err != nil {
		return "", err
	}
	if query == nil {
		if failure.Sign {
			return "", errors.New("only the answer to an authorization request can be signed")
		}
		query = &Query{}
	}
	body, err := fillIn(failure.Body+string(decoded), query, time.Now())
	if err != nil || !failure.Sign {
		return body, err
	}
	signed, err := query.Sealer.Resign([]byte(body))
	return declaration("UTF-8") + string(signed), err
}

// fillIn replaces the placeholders in one pass, so that a client's text is never taken for one.
func fillIn(body string, query *Query, now time.Time) (string, error) {
	values := map[string]string{
		"query_id": escape(query.ID), "query_issuer": escape(query.Issuer), "subscriber": escape(query.Subscriber), "resource": escape(query.Resource),
		"decision": string(query.Decision), "message": escape(query.Message), "id": samlmsg.NewID(),
		"now": samlmsg.Timestamp(now), "now+ttl": samlmsg.Timestamp(now.Add(query.TTL)), "ttl": "",
	}
	if query.TTL > 0 {
		values["ttl"] = strconv.FormatInt(int64(query.TTL/time.Second), 10)
	}
	size := len(body)
	filled := placeholder.ReplaceAllStringFunc(body, func(found string) string {
		name := strings.Trim(found, "{}")
		value, known := values[name]
		if !known {
			offset, err := time.ParseDuration(strings.TrimPrefix(name, "now"))
			if err != nil {
				return found
			}
			value = samlmsg.Timestamp(now.Add(offset))
		}
		size += len(value)
		if size > largestReplay {
			return ""
		}
		return value
	})
	if size > largestReplay {
		return "", errors.New("with its placeholders filled in, the body is over the limit of 8 MiB")
	}
	return filled, nil
}
