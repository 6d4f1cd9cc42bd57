package restv2

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// AllowOrigin lets a page of any origin read the answer. The broker sets no cookie, so credentials give a page nothing.
func AllowOrigin(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Vary", "Origin")
	if origin := r.Header.Get("Origin"); origin != "" {
		header.Set("Access-Control-Allow-Origin", origin)
		header.Set("Access-Control-Allow-Credentials", "true")
		header.Set("Access-Control-Expose-Headers", "Retry-After, "+exchange.TraceHeader+", "+HintHeader)
	}
}

// Preflight allows whatever a browser's CORS preflight asks for, so that a page can also read why a call is wrong.
func Preflight(w http.ResponseWriter, r *http.Request) {
	AllowOrigin(w, r)
	header := w.Header()
	header.Add("Vary", "Access-Control-Request-Method, Access-Control-Request-Headers")
	header.Set("Access-Control-Allow-Methods", r.Header.Get("Access-Control-Request-Method"))
	header.Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
	header.Set("Access-Control-Allow-Private-Network", "true")
	header.Set("Access-Control-Max-Age", "600")
	w.WriteHeader(http.StatusNoContent)
}
