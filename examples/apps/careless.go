package main

import (
	"context"
	"time"
)

// careless works, and would not pass Adobe's review. Each comment names the rule that it breaks.
func careless(ctx context.Context, tv *television) error {
	// device-info: it does not say what it runs on.
	if err := tv.register(ctx); err != nil {
		return err
	}
	code, err := tv.startLogin(ctx)
	if err != nil {
		return err
	}
	// poll-interval: once a second. poll-stop: eight times, whatever the answers say.
	for range 8 {
		if err := tv.wait(ctx, time.Second); err != nil {
			return err
		}
		if _, err := tv.loggedIn(ctx, code); err != nil {
			return err
		}
	}
	for _, channel := range []string{"NewsNow", "Cinema"} {
		// token-reuse: a fresh access token for each playback.
		if err := tv.getToken(ctx); err != nil {
			return err
		}
		// retry-action: a denial is tried again, as if it were an outage.
		var d decision
		for try := 0; try < 5 && !d.Authorized; try++ {
			if d, err = tv.authorize(ctx, channel); err != nil {
				return err
			}
		}
		tv.show(channel, d)
	}
	return nil
}
