package control

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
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
	fmt.Fprintf(out, `{"dropped":%d,"entries":[`, dropped)
	for i, entry := range entries {
		if i > 0 {
			fmt.Fprint(out, ",")
		}
		data, err := c.encodeEntry(entry)
		if err == nil {
			_, err = out.Write(data)
		}
		if err != nil {
			panic(http.ErrAbortHandler) // closing the list would pass it off as whole
		}
	}
	fmt.Fprint(out, "]}\n")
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
	// The client of a HEAD would send its next request on a connection that the stream still holds.
	if c.Request.Method == http.MethodHead {
		return nil
	}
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
	if data, err := c.encodeEntry(entry); err == nil {
		fmt.Fprint(c.Writer, field, "\ndata: ")
		_, _ = c.Writer.Write(append(data, '\n')) // the flush that follows fails too
	}
}

// encodeEntry gives a line of JSON. It takes turns, as one large entry may wake thousands of followers.
func (c *Call) encodeEntry(entry *client.Entry) ([]byte, error) {
	c.Instance.Work.Entries.Enter()
	defer c.Instance.Work.Entries.Leave()
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(entry)
	return line.Bytes(), err
}
