// Package script plays a scenario's script over HTTP, tells it as a story and checks its expectations.
// It uses only the routes that any client of a simulator has.
package script

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/player"
)

// ErrNoScript is the error of a scenario that has nothing to play.
var ErrNoScript = errors.New(`the scenario has no script: add a "script" section ("mvpdsim scenarios minimal" shows one)`)

// Player plays scripts. The zero value plays each on a simulator of its own, in silence.
type Player struct {
	// URL is a running simulator to play on. The scenario takes the place of any of its id there.
	URL string
	// Sandbox names a sandbox to make at URL and play in, in place of any of that name.
	Sandbox string
	// OwnSandbox, with no Sandbox, plays at URL in a sandbox that is removed afterwards.
	OwnSandbox bool
	AdminToken string
	// TLS says whom to trust at an https URL. Default: the system's roots.
	TLS *tls.Config

	// Story gets the steps as they are played: with Color in ANSI colours, with Wire with their HTTP messages.
	Story       io.Writer
	Color, Wire bool
	// Pause is called between steps. Its error ends the play.
	Pause func(context.Context) error
}

// Mismatch is an expectation that did not hold: its File and Line, What it is about, and what it Wanted and Got.
type Mismatch = player.Mismatch

// Report is what came of playing one script.
type Report struct {
	// Mismatches are in the script's order.
	Mismatches []Mismatch

	scenario *scenarios.Scenario
	started  time.Time
	played   []*player.Outcome
	// stopped says why the script was not played to its end.
	stopped error
}

// Play plays a scenario's script. The simulator's clock stands still meanwhile, but for the steps
// that move it, and is put back afterwards. A failed expectation is in the report, and the play
// goes on after it; the error says why the script could not be played to its end.
func (p Player) Play(ctx context.Context, scenario *scenarios.Scenario) (Report, error) {
	report := Report{scenario: scenario, started: time.Now()}
	story := &story{out: cmp.Or(p.Story, io.Discard), color: p.Color}
	if err := p.play(ctx, story, &report); err != nil {
		if ctx.Err() != nil {
			err = ctx.Err()
		}
		report.stopped = placedError{report.nextFile(), report.nextLine(), err}
	}
	return report, report.stopped
}

func (p Player) play(ctx context.Context, story *story, report *Report) (err error) {
	scenario := report.scenario
	if len(scenario.Script) == 0 {
		return ErrNoScript
	}
	transport := actor.Network(p.TLS)
	transport.Proxy = http.ProxyFromEnvironment
	var venue venue
	defer func() { err = cmp.Or(err, venue.close(ctx)) }()
	if err := venue.enter(ctx, p, scenario, transport); err != nil {
		return err
	}
	stage := player.New(scenario, venue.control, transport)
	if p.Wire {
		stage.Wire = story.message
	}
	story.title(scenario, venue.note)
	report.played = []*player.Outcome{}
	for i := range scenario.Script {
		if i > 0 && p.Pause != nil {
			if err := p.Pause(ctx); err != nil {
				return err
			}
		}
		story.step(&scenario.Script[i])
		played, err := stage.Play(ctx, &scenario.Script[i])
		if err != nil {
			return err
		}
		report.played = append(report.played, played)
		report.Mismatches = append(report.Mismatches, played.Mismatches...)
		if story.outcome(played); story.err != nil {
			return story.err
		}
	}
	story.ending(report)
	return story.err
}

// nextLine is the line of the step that the play stopped at, or 0 when it stopped outside the steps.
func (r *Report) nextLine() int {
	if r.played == nil || len(r.played) == len(r.scenario.Script) {
		return 0
	}
	return r.scenario.Script[len(r.played)].Line
}

// nextFile is the file of that step, which may be an included one.
func (r *Report) nextFile() string {
	if r.nextLine() == 0 {
		return r.scenario.Source
	}
	return cmp.Or(r.scenario.Script[len(r.played)].File, r.scenario.Source)
}

// placedError is an error with its place in the script. Its text is escaped for a terminal, since it may quote a server or a file.
type placedError struct {
	file  string
	line  int
	cause error
}

func (e placedError) Error() string {
	place, cause := e.file, secret.Text(e.cause.Error())
	if e.line != 0 {
		place += ":" + strconv.Itoa(e.line)
	}
	if errors.Is(e.cause, context.Canceled) {
		cause = "interrupted"
	}
	return text.Printable(place + ": " + cause)
}

func (e placedError) Unwrap() error { return e.cause }
