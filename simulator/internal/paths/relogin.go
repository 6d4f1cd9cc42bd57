package paths

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// addRelogins keeps the paths independent for a client that sends subject-id. Once a subscriber has
// logged in, the id stands for that login, which one path may leave revoked, home-based or about to
// expire. So every other question of that subscriber starts with a fresh login.
func (s *survey) addRelogins() {
	loggedIn := map[subscribers.ID]bool{}
	for i := range s.paths {
		if path := &s.paths[i]; path.HTTP != nil || setsUpLogin(path) {
			subscriber, known := s.scenario.Subscribers.ByID(path.Subscriber)
			loggedIn[path.Subscriber] = known && s.canLogIn(&subscriber)
		}
	}
	for i := range s.paths {
		path := &s.paths[i]
		if path.Request == "" || !loggedIn[path.Subscriber] || setsUpLogin(path) || path.Reason == scenarios.ReasonMalformedRequest {
			continue
		}
		if isBrief(s.scenario.Login.TTL) {
			path.Setup = append(path.Setup, freezeClock())
		}
		path.Setup = append(path.Setup, controlPost(s.route("/logins"), client.LoginRequest{Subscriber: path.Subscriber}))
	}
}

func setsUpLogin(path *client.Path) bool {
	return slices.ContainsFunc(path.Setup, func(call client.SetupCall) bool { return strings.HasSuffix(call.Path, "/logins") })
}
