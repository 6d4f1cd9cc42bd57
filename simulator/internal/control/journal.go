package control

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func getJournal(c *Call) (any, error) {
	filter, err := c.filter()
	if err != nil {
		return nil, err
	}
	entries, dropped := c.Instance.Journal.Entries(filter)
	// The JSON of a full journal is too large to hold for each caller, so it is written an entry at a time.
	c.Writer.Header().Set("Content-Type", "application/json")
	out := bufio.NewWriter(c.Writer)
	defer out.Flush()
	fmt.Fprintf(out, `{"dropped":%d,"entries":[`, dropped)
	separator := ""
	for _, entry := range entries {
		writeEntry(out, separator, entry, "")
		separator = ","
	}
	return rawAnswer("]}\n"), nil
}

func getEntry(c *Call) (any, error) {
	id, _ := strconv.ParseInt(c.Vars["entry"], 10, 64) // what is no number gives an id that no entry has
	if entry := c.Instance.Journal.Entry(client.EntryID(id)); entry != nil {
		return entry, nil
	}
	return nil, notFound("the journal has no entry %.40q: it keeps only the newest, and a reset clears it", c.Vars["entry"])
}

func clearJournal(c *Call) (any, error) {
	if err := c.noParameters("the journal is cleared whole"); err != nil {
		return nil, err
	}
	c.Instance.Journal.Clear()
	return nil, nil
}

// streamJournal sends entries as server-sent events. One that was pending comes again, as an update, when it is complete.
func streamJournal(c *Call) (any, error) {
	filter, err := c.filter()
	if err != nil {
		return nil, err
	}
	if last, err := strconv.ParseUint(c.Request.Header.Get("Last-Event-ID"), 10, 62); err == nil {
		filter.After, filter.Limit = client.EntryID(last), 0
	}
	c.Writer.Header().Set("Content-Type", "text/event-stream")
	c.Writer.Header().Set("X-Accel-Buffering", "no")
	// The client of a HEAD would send its next request on a connection that the stream still holds.
	if c.Request.Method != http.MethodHead {
		c.follow(filter)
	}
	return rawAnswer{}, nil
}

func (c *Call) follow(filter client.Filter) {
	const patience = 15 * time.Second
	follower, stream := c.Instance.Journal.Follow(filter), http.NewResponseController(c.Writer)
	heartbeat := time.Tick(patience)
	for comment := ": following the journal\n\n"; ; {
		completed, added, more := follower.Next()
		_ = stream.SetWriteDeadline(time.Now().Add(2 * patience)) // not every writer has deadlines
		fmt.Fprint(c.Writer, comment)
		for _, entry := range completed {
			writeEntry(c.Writer, "event: update\ndata: ", entry, "\n")
		}
		for _, entry := range added {
			writeEntry(c.Writer, fmt.Sprintf("id: %d\ndata: ", entry.ID), entry, "\n")
		}
		if stream.Flush() != nil {
			return // the client has left
		}
		select {
		case <-more:
			comment = ""
		case <-heartbeat:
			comment = ": still here\n\n"
		case <-c.Request.Context().Done():
			return
		case <-c.Instance.Running.Done():
			return
		}
	}
}

// writeEntry writes a line of JSON, or breaks the connection: ending the answer in good order would pass it off as whole.
func writeEntry(out io.Writer, before string, entry *client.Entry, after string) {
	line, err := encode(entry)
	if err == nil {
		_, err = fmt.Fprintf(out, "%s%s%s", before, line, after)
	}
	if err != nil {
		panic(http.ErrAbortHandler)
	}
}
