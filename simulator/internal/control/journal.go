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
		c.writeEntry(out, entry)
	}
	fmt.Fprint(out, "]}\n")
	out.Flush()
	return nil
}

// GetEntry gives one entry.
func GetEntry(c *Call) error {
	id, _ := strconv.ParseInt(c.Vars["entry"], 10, 64) // what is no number gives an id that no entry has
	entry := c.Instance.Journal.Entry(client.EntryID(id))
	if entry == nil {
		return problem(http.StatusNotFound, "the journal has no entry %.40q: it keeps only the newest, and a reset clears it", c.Vars["entry"])
	}
	return answer(c, http.StatusOK, entry)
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
		if stream.Flush() != nil {
			return nil // the client has left
		}
		select {
		case <-more:
			comment = ""
		case <-heartbeat.C:
			comment = ": still here\n\n"
		case <-c.Request.Context().Done():
			return nil
		case <-c.Instance.Running.Done():
			return nil
		}
	}
}

func (c *Call) event(field string, entry *client.Entry) {
	fmt.Fprint(c.Writer, field, "\ndata: ")
	c.writeEntry(c.Writer, entry)
	fmt.Fprint(c.Writer, "\n")
}

// writeEntry writes a line of JSON, or breaks the connection: ending the answer in good order would pass it off as whole.
func (c *Call) writeEntry(out io.Writer, entry *client.Entry) {
	line, err := encode(entry)
	if err == nil {
		_, err = out.Write(line)
	}
	if err != nil {
		panic(http.ErrAbortHandler)
	}
}
