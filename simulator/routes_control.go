package simulator

import (
	"net/http"

	"github.com/gorilla/mux"

	"github.com/mvpdsim/mvpdsim/simulator/internal/control"
)

func publicControlRoutes(r *mux.Router) { addControl(r, control.PublicRoutes) }

func controlRoutes(r *mux.Router) { addControl(r, control.Routes) }

func addControl(r *mux.Router, routes []control.Route) {
	for _, route := range routes {
		methods := []string{route.Method}
		if route.Method == http.MethodGet {
			methods = append(methods, http.MethodHead)
		}
		r.Handle(route.Path, handler(func(c *call) {
			(&control.Call{
				Writer: c.w, Request: c.r, Vars: c.vars, Instance: c.instance, Snapshot: c.snapshot,
				Process: c.simulator.process, Simulator: c.simulator, Guard: &c.simulator.guard,
			}).Serve(route)
		})).Methods(methods...)
	}
}
