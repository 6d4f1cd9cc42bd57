package simulator

import (
	"net/http"
	"strings"
	"time"

	"github.com/gorilla/mux"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/restv2"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/state"
)

// followDevice is the middleware that serves a moved device's call to the root in its sandbox. Registering and getting a
// token name no device, so those stay at the root, and the sandbox takes the root's token. A browser is redirected instead.
func followDevice(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := callOf(w)
		process, root, bearer := c.simulator.process, c.snapshot, exchange.Bearer(r)
		moves := process.Moves()
		if len(moves) > 0 && c.instance == process.Root && c.missingSandbox == nil && bearer != "" && !strings.HasPrefix(r.URL.Path, "/o/client/") {
			if sandbox := process.EnterSandbox(moves[c.callingDevice(mux.Vars(r), moves)]); sandbox != nil {
				defer sandbox.Leave()
				c.instance, c.snapshot = sandbox, sandbox.Snapshot()
				c.snapshot.Broker.AdoptAccessToken(bearer, c.snapshot.Now(), root.Broker, root.Now())
			}
		}
		next.ServeHTTP(w, r)
	})
}

// callingDevice tells whose a call is: by its device header, or else its code, or else an access token that one device alone uses.
func (c *call) callingDevice(vars map[string]string, moves state.Moves) broker.DeviceID {
	code := broker.SessionCode(vars["code"])
	if device := restv2.DeviceOf(c.r.Header); device != "" && code == "" {
		return device
	}
	users := map[broker.DeviceID]bool{}
	for _, in := range append(c.simulator.process.SandboxesOf(moves), c.instance) {
		b := in.Snapshot().Broker
		// A second screen has a device header of its own, and calls for the device that shows the code.
		if session, _ := b.FindSession(unescape(vars["sp"]), code, time.Time{}); session.Code != "" {
			if moves[session.Device.ID] != in.Site.Sandbox {
				return ""
			}
			return session.Device.ID
		}
		for _, device := range b.DevicesUsing(exchange.Bearer(c.r)) {
			users[device] = true
		}
	}
	for device := range users {
		if len(users) == 1 {
			return device
		}
	}
	return ""
}
