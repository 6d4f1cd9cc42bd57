package simulator

import (
	"strings"

	"github.com/gorilla/mux"
)

// ControlOperations lists all that the control API serves, as in "GET /_sim/mvpds/{id}".
func ControlOperations() (all []string) {
	walkRoutes(router(), func(_ *mux.Route, template string, methods []string) {
		for _, method := range methods {
			if strings.HasPrefix(template, controlPrefix) {
				all = append(all, method+" "+template)
			}
		}
	})
	return all
}
