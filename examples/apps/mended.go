package main

import (
	"context"
	"encoding/base64"
	"time"
)

// mended does for the viewer what careless does, and gets no finding.
func mended(ctx context.Context, tv *television) error {
	const info = `{"model": "Example Box", "version": "4", "osName": "BoxOS", "osVersion": "12.1", "connectionType": "LAN"}`
	tv.headers.Set("X-Device-Info", base64.StdEncoding.EncodeToString([]byte(info)))
	if err := tv.register(ctx); err != nil {
		return err
	}
	code, err := tv.startLogin(ctx)
	if err != nil {
		return err
	}
	// An expired code is an error, which ends the polling too.
	for done := false; !done; {
		if err := tv.wait(ctx, 3*time.Second); err != nil {
			return err
		}
		if done, err = tv.loggedIn(ctx, code); err != nil {
			return err
		}
	}
	for _, channel := range []string{"NewsNow", "Cinema"} {
		d, err := authorizeWithBackoff(ctx, tv, channel)
		if err != nil {
			return err
		}
		tv.show(channel, d)
	}
	return nil
}

func authorizeWithBackoff(ctx context.Context, tv *television, channel string) (decision, error) {
	for pause := time.Second; ; pause *= 2 {
		d, err := tv.authorize(ctx, channel)
		if err != nil || d.Error.Action != "retry" || pause > 4*time.Second {
			return d, err
		}
		if err := tv.wait(ctx, pause); err != nil {
			return d, err
		}
	}
}
