package journal

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// selected keeps the entries that match, and of those the newest that the limit allows. It masks their secrets.
func selected(entries []*stored, filter client.Filter) []*client.Entry {
	entries = slices.DeleteFunc(entries, func(e *stored) bool { return !matches(e.Entry, &filter) })
	if filter.Limit > 0 {
		entries = entries[max(0, len(entries)-filter.Limit):]
	}
	shown := make([]*client.Entry, len(entries))
	for i, entry := range entries {
		shown[i] = entry.shown()
	}
	return shown
}

func matches(e *client.Entry, f *client.Filter) bool {
	ofResult := func(v scenarios.Verdict) bool {
		return is(v.Resource, f.Resource) && is(v.Decision, f.Decision) && is(v.Reason, f.Reason) &&
			(f.Obligation == "" || slices.Contains(v.Obligations, f.Obligation))
	}
	return is(e.MVPD, f.MVPD) && is(e.Subscriber, f.Subscriber) && is(e.Trace, f.Trace) && is(e.Requestor, f.Requestor) &&
		(f.Device == "" || e.Device == f.Device) && is(e.Client, f.Client) && is(e.Code, f.Code) && is(e.Error, f.Error) && is(e.Action, f.Action) &&
		(f.Endpoint == "" || f.Endpoint.Covers(e.Endpoint)) &&
		(f.Fault == "" || slices.ContainsFunc(e.Faults, func(name string) bool { return is(name, f.Fault) })) &&
		!e.Time.Before(f.Since) &&
		(ofResult(scenarios.Verdict{Resource: e.Resource}) || slices.ContainsFunc(e.Results, ofResult))
}

func is[T ~string](value, wanted T) bool {
	return wanted == "" || strings.EqualFold(string(value), string(wanted))
}
