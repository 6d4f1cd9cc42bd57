// Package app lists an app's paths: the answers of the broker that it must handle, each with the calls that lead to it.
package app

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
)

// List returns an app's paths through the surveyed scenario. With allErrors every error code is one.
func List(survey *paths.Survey, allErrors bool) (list []client.Path) {
	apps := appsOf(survey)
	for i, r := range rowsOf(survey, allErrors) {
		list = append(list, paths.Named(r.id, r.description, r.path(apps, i)))
	}
	return list
}

// app is one programmer's app.
type app struct {
	*paths.Survey
	programmer string
	// settings are the broker's for the programmer. application has those that are the programmer's own, which a
	// recipe cannot switch as it does the broker's.
	settings    *scenarios.Broker
	application scenarios.Application
	// questions has authorizations that the MVPD answers without a fault, by the error that the broker makes of each.
	questions map[scenarios.ErrorCode]*paths.Witness
}

// noError stands for a permit among error codes.
const noError scenarios.ErrorCode = ""

// appsOf lists an ordinary programmer's app, and then those with settings of their own.
func appsOf(s *paths.Survey) (all []*app) {
	listed := s.Scenario.Broker.ServiceProviders
	names := []string{cmp.Or(cmp.Or(listed...), search.AnyProgrammer)}
	for i := range s.Scenario.Broker.Applications {
		name := s.Scenario.Broker.Applications[i].ServiceProvider
		if len(listed) == 0 || slices.ContainsFunc(listed, func(other string) bool { return strings.EqualFold(other, name) }) {
			names = append(names, name)
		}
	}
	for _, name := range names {
		settings, application := s.Scenario.Broker.For(name)
		a := &app{Survey: s, programmer: name, settings: settings, application: *cmp.Or(application, &scenarios.Application{})}
		a.questions = a.findQuestions()
		all = append(all, a)
	}
	return all
}

// path takes the first way that any app can go. When there is none, the ordinary app's first obstacle is the reason.
func (r *row) path(apps []*app, number int) client.Path {
	var first obstacle
	for _, way := range r.ways {
		for _, a := range apps {
			v := a.newVisit(r.id, number)
			for i := 0; i < len(way) && v.obstacle.why == ""; i++ {
				way[i](v)
			}
			if v.obstacle.why == "" {
				return v.finish()
			}
			first = cmp.Or(first, v.obstacle)
		}
	}
	return client.Path{Why: first.why, Undecided: first.undecided}
}

// rowsOf adds the errors that the scenario's own faults give, or all errors, to the table. Injecting one is its last way.
func rowsOf(s *paths.Survey, allErrors bool) []row {
	injected := map[scenarios.ErrorCode]bool{}
	for i := range s.Faults {
		if f := &s.Faults[i]; f.Fail != nil && f.Fail.Kind == scenarios.FailError && !s.NeverFires(f) {
			injected[f.Fail.Code] = true
		}
	}
	rows := slices.Clone(table)
	for _, code := range scenarios.ErrorCodes() {
		if !allErrors && !injected[code] {
			continue
		}
		added := failure(code, "The broker gives this error, which a fault injects.", injects(code))
		if i := slices.IndexFunc(rows, func(r row) bool { return r.id == added.id }); i >= 0 {
			rows[i] = rows[i].or(injects(code))
		} else {
			rows = append(rows, added)
		}
	}
	return rows
}
