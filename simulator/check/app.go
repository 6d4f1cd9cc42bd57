package check

import (
	"context"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge/app"
)

// AppAdapter drives the app under test. It is called for one question at a time, and an error from it ends the check.
type AppAdapter func(context.Context, AppQuestion) (AppAnswer, error)

type (
	// AppConfig has the settings that "mvpdsim check app" has as flags. The zero value judges by every rule.
	AppConfig = app.Config
	// AppQuestion is what the check asks an app's adapter. Its fields are the keys of the JSON line, and its
	// Op is "launch", "login", "status", "play" or "logout".
	AppQuestion = app.Question
	// AppAnswer is what the app did. Its fields are the keys of the JSON line.
	AppAnswer = app.Answer
)

// ErrAppConfig is in the error of an [AppConfig] that cannot be used.
var ErrAppConfig = app.ErrConfig

// AppRules lists the rules that an app is held to, the audit's included.
func AppRules() []Rule { return app.Rules() }

// App serves a broker, calls connect once with its base URL, and judges the app behind the adapter that
// connect returns. Each case becomes a subtest.
func App[T TB[T]](t T, config AppConfig, connect func(brokerURL string) AppAdapter) {
	t.Helper()
	source := app.Source{Connect: func(url string) func(context.Context, AppQuestion) (AppAnswer, error) { return connect(url) }}
	result, err := app.Run(t.Context(), config, source)
	asSubtests(t, result, err)
}

// RunApp judges the app behind a program or a URL. A report that comes with an error is that of a run
// that stopped early.
func RunApp(ctx context.Context, config AppConfig, adapter Remote) (*Report, error) {
	return app.Run(ctx, config, app.Source{Remote: adapter})
}

// AuditRules lists the rules that every simulator holds the calls of apps and brokers to.
func AuditRules() []Rule { return app.AuditRules() }

// RunAudit makes the verdict of "mvpdsim audit" from a simulator's findings. It asks the simulator for the requests that they cite.
func RunAudit(ctx context.Context, sim *client.Client, found client.Findings, options Options) (*Report, error) {
	return app.Audit(ctx, sim, found, options)
}
