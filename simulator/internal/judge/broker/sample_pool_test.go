package broker

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"
)

// flight is a query that other questions may wait for.
type flight struct {
	done    chan struct{}
	rulings []ruling
}

// waiting lets other questions go on meanwhile, as an event loop does.
func (b *sampleBroker) waiting(wait func()) {
	b.mu.Unlock()
	defer b.mu.Lock()
	wait()
}

// merged lets questions that are under way together share a query.
func (b *sampleBroker) merged(ctx context.Context, q Question, resources []string) []ruling {
	key := q.Token + "|" + resources[0]
	switch {
	case b.bug == "merges by the sorted resources":
		key = q.Token + "|" + strings.Join(slices.Sorted(slices.Values(resources)), "|")
	case len(resources) > 1 || !b.merges:
		return b.decide(ctx, q, resources)
	case b.bug == "merges by resource":
		key = resources[0]
	case b.bug == "merges by the channel of MRSS":
		channel, _ := readMRSS(resources[0])
		key = q.Token + "|" + channel
	case b.bug == "merges by subscriber":
		key = q.Token
	case b.bug == "merges by a key without separator":
		key = string(q.Subscriber) + resources[0]
	}
	f, joined := b.flights[key]
	switch {
	case joined && b.bug == "serves an expired permit while renewing" && b.cache[key].outcome == Permit:
		return []ruling{{outcome: Permit}}
	case joined:
		b.waiting(func() { <-f.done })
		if f.rulings[0].outcome == Error && b.bug == "permits who waited for a failed query" {
			return []ruling{{outcome: Permit}}
		}
	default:
		f = &flight{done: make(chan struct{})}
		b.flights[key] = f
		f.rulings = b.decide(ctx, q, resources)
		delete(b.flights, key)
		close(f.done)
	}
	return f.rulings
}

// fetch sends a request, and reads its answer.
func (b *sampleBroker) fetch(request *http.Request) (response *http.Response, body []byte, err error) {
	sender := &http.Client{Timeout: b.timeout, Transport: b.transport}
	switch {
	case b.bug == "no timeout":
		sender.Timeout = 0
	case b.bug == "times only the headers":
		sender = &http.Client{Transport: &http.Transport{ResponseHeaderTimeout: b.timeout}}
	case b.pools:
		return b.overPool(request)
	}
	mine := make(chan []byte, 1)
	if b.bug == "hands answers out in the order of the questions" {
		b.queue = append(b.queue, mine)
	}
	b.waiting(func() { response, err = sender.Do(request) })
	if err != nil {
		return nil, nil, err
	}
	defer response.Body.Close()
	if b.bug == "shared buffer" {
		body, err = b.readIntoSharedBuffer(response.Body)
		return response, body, err
	}
	b.waiting(func() { body, err = io.ReadAll(response.Body) })
	if len(b.queue) > 0 {
		b.queue[0] <- body
		b.queue = b.queue[1:]
		b.waiting(func() { body = <-mine })
	}
	return response, body, err
}

func (b *sampleBroker) readIntoSharedBuffer(body io.Reader) (whole []byte, err error) {
	length, part := 0, make([]byte, len(b.buffer))
	for n := 0; err == nil; {
		b.waiting(func() { n, err = body.Read(part) })
		length += copy(b.buffer[length:], part[:n])
	}
	return bytes.Clone(b.buffer[:length]), nil
}

// pooledConn is a connection that is kept alive.
type pooledConn struct {
	net.Conn
	reader *bufio.Reader
}

// overPool takes the connection that has been idle for longest.
func (b *sampleBroker) overPool(request *http.Request) (response *http.Response, body []byte, err error) {
	var conn pooledConn
	if len(b.idle) > 0 {
		conn, b.idle = b.idle[0], b.idle[1:]
	} else if conn.Conn, err = net.Dial("tcp", request.URL.Host); err != nil {
		return nil, nil, err
	} else {
		conn.reader = bufio.NewReader(conn)
	}
	b.waiting(func() {
		if err = cmp.Or(conn.SetDeadline(time.Now().Add(b.timeout)), request.Write(conn)); err != nil {
			return
		}
		if response, err = http.ReadResponse(conn.reader, request); err == nil {
			body, err = io.ReadAll(response.Body)
		}
	})
	if err == nil && !response.Close || b.bug == "keeps a connection after a timeout" && errors.Is(err, os.ErrDeadlineExceeded) {
		b.idle = append(b.idle, conn)
	} else {
		conn.Close()
	}
	return response, body, err
}
