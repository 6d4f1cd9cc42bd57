// Command canned is the yardstick of the benchmark: net/http alone, with the one reply that it reads from standard input.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
)

func main() {
	reply, unread := io.ReadAll(os.Stdin)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err := errors.Join(unread, err); err != nil {
		log.Fatal(err)
	}
	fmt.Println("http://" + listener.Addr().String())
	log.Fatal(http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Content-Type", "text/xml; charset=utf-8")
		_, _ = w.Write(reply)
	})))
}
