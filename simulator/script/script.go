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
	if place, err := p.play(ctx, story, &report); err != nil {
		report.stopped = placedError{cmp.Or(place, scenario.Source), cmp.Or(ctx.Err(), err)}
	}
	return report, report.stopped
}

// play returns, beside an error, the file and line of the step that it stopped at, if it was at one.
func (p Player) play(ctx context.Context, story *story, report *Report) (place string, err error) {
	scenario := report.scenario
	if len(scenario.Script) == 0 {
		return "", ErrNoScript
	}
	transport := actor.Network(p.TLS)
	transport.Proxy = http.ProxyFromEnvironment
	var venue venue
	defer func() { err = cmp.Or(err, venue.close(ctx)) }()
	if err := venue.enter(ctx, p, scenario, transport); err != nil {
		return "", err
	}
	stage := player.New(scenario, venue.control, transport)
	if p.Wire {
		stage.Wire = story.message
	}
	story.title(scenario, venue.note)
	for i := range scenario.Script {
		step := &scenario.Script[i]
		place := cmp.Or(step.File, scenario.Source) + ":" + strconv.Itoa(step.Line)
		if i > 0 && p.Pause != nil {
			if err := p.Pause(ctx); err != nil {
				return place, err
			}
		}
		story.step(step)
		played, err := stage.Play(ctx, step)
		if err != nil {
			return place, err
		}
		report.played = append(report.played, played)
		report.Mismatches = append(report.Mismatches, played.Mismatches...)
		if story.outcome(played); story.err != nil {
			return place, story.err
		}
	}
	story.ending(report)
	return "", story.err
}

// placedError is an error with its place in the script. Its text is escaped for a terminal, since it may quote a server or a file.
type placedError struct {
	place string
	cause error
}

func (e placedError) Error() string {
	cause := secret.Text(e.cause.Error())
	if errors.Is(e.cause, context.Canceled) {
		cause = "interrupted"
	}
	return text.Printable(e.place + ": " + cause)
}

func (e placedError) Unwrap() error { return e.cause }
