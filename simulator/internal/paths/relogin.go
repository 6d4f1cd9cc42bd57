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
func (s *Survey) addRelogins(list []client.Path) {
	loggedIn := map[subscribers.ID]bool{}
	for i := range list {
		if path := &list[i]; path.HTTP != nil || setsUpLogin(path) {
			subscriber, known := s.Scenario.Subscribers.ByID(path.Subscriber)
			loggedIn[path.Subscriber] = known && s.CanLogIn(&subscriber)
		}
	}
	for i := range list {
		path := &list[i]
		if path.Request == "" || !loggedIn[path.Subscriber] || setsUpLogin(path) || path.Reason == scenarios.ReasonMalformedRequest {
			continue
		}
		path.Setup = append(append(path.Setup, FreezeIfBrief(s.Scenario.Login.TTL)...), s.logIn(client.LoginRequest{Subscriber: path.Subscriber}))
	}
}

func setsUpLogin(path *client.Path) bool {
	return slices.ContainsFunc(path.Setup, func(call client.SetupCall) bool { return strings.HasSuffix(call.Path, "/logins") })
}
