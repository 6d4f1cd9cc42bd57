// Package app lists an app's paths: the answers of the broker that it must handle, each with the calls that lead to it.
package app

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
)

// ofError starts the id of an error's path.
const ofError = "error:"

// List returns an app's paths through the surveyed scenario. With allErrors every error code is one.
func List(survey *paths.Survey, allErrors bool) (list []client.Path) {
	apps := appsOf(survey)
	for i, outcome := range outcomes(allErrors, injectedCodes(survey)) {
		list = append(list, paths.Named(outcome.id, outcome.description, outcome.path(apps, i)))
	}
	return list
}

// app is one programmer's app.
type app struct {
	*paths.Survey
	programmer actor.Programmer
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
		a := &app{Survey: s, programmer: actor.Programmer(name), settings: settings, application: *cmp.Or(application, &scenarios.Application{})}
		a.questions = a.findQuestions()
		all = append(all, a)
	}
	return all
}

// row is a row of the table of an app's paths.
type row struct {
	id          client.PathID
	description string
	// ways are tried in order.
	ways []way
}

// way makes the calls of a visit that ends in an outcome, or says why the scenario has none.
type way func(*visit) obstacle

// obstacle says why an outcome cannot be reached. The zero value says that it can.
type obstacle struct {
	why       string
	undecided bool
}

func because(why string) obstacle { return obstacle{why: why} }

// path takes the first way that any app can go. When there is none, the ordinary app's first obstacle is the reason.
func (o *row) path(apps []*app, number int) client.Path {
	var first obstacle
	for _, take := range o.ways {
		for _, a := range apps {
			v := a.newVisit(o.id, number)
			met := take(v)
			if met == (obstacle{}) {
				return v.finish()
			}
			first = cmp.Or(first, met)
		}
	}
	return client.Path{Why: first.why, Undecided: first.undecided}
}

// outcomes lists the rows. An error that is to be injected gets that as its last way, and a row if it has none.
func outcomes(allErrors bool, injected []scenarios.ErrorCode) []row {
	rows := slices.Concat(sessionOutcomes(), profileOutcomes(), signOnOutcomes(), logoutOutcomes(), sourceOutcomes(), errorOutcomes())
	for _, code := range scenarios.ErrorCodes() {
		if !allErrors && !slices.Contains(injected, code) {
			continue
		}
		id := client.PathID(ofError + code)
		i := slices.IndexFunc(rows, func(r row) bool { return r.id == id })
		if i < 0 {
			i, rows = len(rows), append(rows, row{id: id, description: "The broker gives this error, which a fault injects."})
		}
		rows[i].ways = append(rows[i].ways, injecting(code))
	}
	return rows
}

// injectedCodes lists the errors that the scenario's own faults give.
func injectedCodes(s *paths.Survey) (codes []scenarios.ErrorCode) {
	for i := range s.Faults {
		if f := &s.Faults[i]; f.Fail != nil && f.Fail.Kind == scenarios.FailError && !s.NeverFires(f) {
			codes = append(codes, f.Fail.Code)
		}
	}
	return codes
}
