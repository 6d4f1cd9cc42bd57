package control

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// GetJournal gives the entries that match.
func GetJournal(c *Call) error {
	filter, err := c.filter()
	if err != nil {
		return err
	}
	entries, dropped := c.Instance.Journal.Entries(filter)
	// The JSON of a full journal is too large to hold for each caller, so it is written an entry at a time.
	c.Writer.Header().Set("Content-Type", "application/json")
	out := bufio.NewWriter(c.Writer)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	fmt.Fprintf(out, `{"dropped":%d,"entries":[`, dropped)
	for i, entry := range entries {
		if i > 0 {
			out.WriteByte(',')
		}
		if encoder.Encode(entry) != nil {
			break
		}
	}
	out.WriteString("]}\n")
	out.Flush()
	return nil
}

// ClearJournal empties the journal.
func ClearJournal(c *Call) error {
	if c.Request.URL.RawQuery != "" {
		return problem(http.StatusBadRequest, "the journal is cleared whole: leave out the parameters")
	}
	c.Instance.Journal.Clear()
	return c.noContent(nil)
}

// StreamJournal sends entries as server-sent events. One that was pending comes again, as an update, when it is complete.
func StreamJournal(c *Call) error {
	filter, err := c.filter()
	if err != nil {
		return err
	}
	if last, err := strconv.ParseUint(c.Request.Header.Get("Last-Event-ID"), 10, 62); err == nil {
		filter.After, filter.Limit = client.EntryID(last), 0
	}
	follower := c.Instance.Journal.Follow(filter)
	c.Writer.Header().Set("Content-Type", "text/event-stream")
	c.Writer.Header().Set("X-Accel-Buffering", "no")
	stream := http.NewResponseController(c.Writer)
	const patience = 15 * time.Second
	heartbeat := time.NewTicker(patience)
	defer heartbeat.Stop()
	for comment := ": following the journal\n\n"; ; {
		completed, added, more := follower.Next()
		_ = stream.SetWriteDeadline(time.Now().Add(2 * patience)) // not every writer has deadlines
		fmt.Fprint(c.Writer, comment)
		for _, entry := range completed {
			c.event("event: update", entry)
		}
		for _, entry := range added {
			c.event("id: "+strconv.FormatInt(int64(entry.ID), 10), entry)
		}
		if gone := stream.Flush() != nil; gone {
			return nil
		}
		select {
		case <-more:
			comment = ""
		case <-heartbeat.C:
			comment = ": still here\n\n"
		case <-c.Request.Context().Done():
			return nil
		case <-c.Instance.Stopping:
			return nil
		}
	}
}

func (c *Call) event(field string, entry *client.Entry) {
	if data, err := json.Marshal(entry); err == nil {
		fmt.Fprintf(c.Writer, "%s\ndata: %s\n\n", field, data)
	}
}

func (c *Call) filter() (client.Filter, error) {
	get := c.Request.URL.Query().Get
	limit, badLimit := c.number("limit", 0, 1, math.MaxInt32)
	filter := client.Filter{
		MVPD: scenarios.MVPDID(get("mvpd")), Endpoint: scenarios.Endpoint(strings.ToLower(get("endpoint"))),
		Subscriber: subscribers.ID(get("subscriber")), Resource: get("resource"),
		Decision: scenarios.Decision(get("decision")), Reason: scenarios.Reason(get("reason")),
		Fault: get("fault"), Trace: client.Trace(get("trace")), Limit: limit,
	}
	unknown := c.onlyParameters("mvpd", "endpoint", "subscriber", "resource", "decision", "reason", "obligation", "fault", "trace", "since", "limit")
	if err := cmp.Or(unknown, badLimit); err != nil {
		return filter, err
	}
	if text := get("obligation"); text != "" {
		if err := filter.Obligation.UnmarshalText([]byte(text)); err != nil {
			return filter, problem(http.StatusBadRequest, "obligation: %s", err)
		}
	}
	since := get("since")
	if id, err := strconv.ParseUint(since, 10, 62); err == nil {
		// 0 is before every entry, which a stream tells from "from now on" by the time.
		filter.After, filter.Since = client.EntryID(id), time.Unix(0, 0)
	} else if since != "" {
		// The + of a time zone arrives as a space unless it was escaped.
		if filter.Since, err = time.Parse(time.RFC3339, strings.ReplaceAll(since, " ", "+")); err != nil {
			return filter, problem(http.StatusBadRequest, "since: %q is neither an entry's id nor a time such as 2030-01-31T12:00:00Z", since)
		}
	}
	return filter, nil
}
