// This program is an adapter for "mvpdsim check broker". Copy it, and put your broker in broker's place.
package main

import (
	"encoding/json"
	"log"
	"os"
	"sync"
)

type question struct {
	ID            int
	Op, Token, IP string
	Resources     []string
}

type answer struct {
	ID          int      `json:"id"`
	Results     []result `json:"results,omitempty"`
	Unsupported bool     `json:"unsupported,omitempty"`
}

func main() {
	b := newBroker(os.Getenv("MVPDSIM_URL") + "/xacml")
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	var printing sync.Mutex
	for in.More() {
		var q question
		if err := in.Decode(&q); err != nil {
			log.Fatal(err)
		}
		// A goroutine for each question lets the check judge the broker under load.
		go func() {
			a := answer{ID: q.ID, Unsupported: q.Op != "authorize"}
			for _, resource := range q.Resources {
				a.Results = append(a.Results, b.authorize(q.Token, resource, q.IP))
			}
			printing.Lock()
			defer printing.Unlock()
			if err := out.Encode(a); err != nil {
				log.Fatal(err)
			}
		}()
	}
}
