// Command canned is the yardstick of the benchmark: net/http alone, with one fixed reply.
//
//	canned ADDRESS REPLY-FILE [DELAY]
package main

import (
	"io"
	"log"
	"net/http"
	"os"
	"time"
)

func main() {
	reply, err := os.ReadFile(os.Args[2])
	var delay time.Duration
	if err == nil && len(os.Args) > 3 {
		delay, err = time.ParseDuration(os.Args[3])
	}
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal(http.ListenAndServe(os.Args[1], http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		if delay > 0 {
			time.Sleep(delay)
		}
		w.Header().Set("Content-Type", "text/xml; charset=utf-8")
		_, _ = w.Write(reply)
	})))
}
