package paths

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func (s *survey) appPaths(allErrors bool) (paths []client.Path) {
	apps := s.apps()
	for i, outcome := range appOutcomes(allErrors, s.injectedCodes()) {
		paths = append(paths, finish(outcome.id, outcome.description, outcome.path(apps, i)))
	}
	return paths
}

// app is one programmer's app, with the broker's settings that are in force for it.
type app struct {
	*survey
	programmer  string
	settings    *scenarios.Broker
	application *scenarios.Application
	// questions has authorizations that the MVPD answers without a fault, by the error that the broker makes of each.
	questions map[scenarios.ErrorCode]*witness
}

// noError stands for a permit among error codes.
const noError scenarios.ErrorCode = ""

// apps lists an ordinary programmer's app, and then those with settings of their own.
func (s *survey) apps() (all []*app) {
	listed := s.scenario.Broker.ServiceProviders
	names := []string{cmp.Or(cmp.Or(listed...), anyProgrammer)}
	for i := range s.scenario.Broker.Applications {
		name := s.scenario.Broker.Applications[i].ServiceProvider
		if len(listed) == 0 || slices.ContainsFunc(listed, func(other string) bool { return strings.EqualFold(other, name) }) {
			names = append(names, name)
		}
	}
	for _, name := range names {
		a := &app{survey: s, programmer: name}
		a.settings, a.application = s.scenario.Broker.For(name)
		a.questions = a.findQuestions()
		all = append(all, a)
	}
	return all
}

// appOutcome is a row of the table of an app's paths.
type appOutcome struct {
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
func (o *appOutcome) path(apps []*app, number int) client.Path {
	var first obstacle
	for _, take := range o.ways {
		for _, a := range apps {
			v := a.newVisit(o.id, number)
			met := take(v)
			if met == (obstacle{}) {
				return v.path
			}
			first = cmp.Or(first, met)
		}
	}
	return client.Path{Why: first.why, Undecided: first.undecided}
}

// appOutcomes lists the rows. An error that is to be injected gets that as its last way, and a row if it has none.
func appOutcomes(allErrors bool, injected []scenarios.ErrorCode) []appOutcome {
	rows := slices.Concat(sessionOutcomes(), profileOutcomes(), signOnOutcomes(), logoutOutcomes(), sourceOutcomes(), errorOutcomes())
	for _, code := range scenarios.ErrorCodes() {
		if !allErrors && !slices.Contains(injected, code) {
			continue
		}
		id := client.PathID(ofError + code)
		i := slices.IndexFunc(rows, func(row appOutcome) bool { return row.id == id })
		if i < 0 {
			i, rows = len(rows), append(rows, appOutcome{id: id, description: "The broker gives this error, which a fault injects."})
		}
		rows[i].ways = append(rows[i].ways, injecting(code))
	}
	return rows
}

// injectedCodes lists the errors that the scenario's own faults give.
func (s *survey) injectedCodes() (codes []scenarios.ErrorCode) {
	for i := range s.faults {
		if f := &s.faults[i]; f.Fail != nil && f.Fail.Kind == scenarios.FailError && !s.neverFires(f) {
			codes = append(codes, f.Fail.Code)
		}
	}
	return codes
}
