package check

import (
	"context"

	"github.com/mvpdsim/mvpdsim/simulator/internal/judge/broker"
)

// Adapter puts a question to the broker under test. It is called for one question at a time, unless the
// config has Concurrent. A broker's own failure is the outcome [Error]; an error from the adapter ends the check.
type Adapter func(context.Context, Question) (Answer, error)

type (
	// BrokerConfig has the settings that "mvpdsim check broker" has as flags. The zero value judges by every rule.
	BrokerConfig = broker.Config
	// Question is what the check asks an adapter, and Op its kind. Its fields are the keys of the JSON line.
	Question = broker.Question
	// Op is the kind of a question.
	Op = broker.Op
	// Answer is what the broker made of a question. Its fields are the keys of the JSON line.
	Answer = broker.Answer
	// Result is the broker's answer for one resource.
	Result = broker.Result
	// Outcome is what the broker tells the app.
	Outcome = broker.Outcome
)

// The kinds of question. The last two come only with the setting Logins.
const (
	Authorize = broker.Authorize
	Login     = broker.Login
	Consume   = broker.Consume
)

// The outcomes. All but Permit refuse the viewer.
const (
	Permit   = broker.Permit
	Deny     = broker.Deny
	Upgrade  = broker.Upgrade
	Parental = broker.Parental
	Error    = broker.Error
)

// BrokerRules lists the rules that a broker is held to.
func BrokerRules() []Rule { return broker.Rules() }

// Broker serves an MVPD, calls connect once with its base URL, and judges the broker behind the adapter that
// connect returns. Each case becomes a subtest.
func Broker[T TB[T]](t T, config BrokerConfig, connect func(mvpdURL string) Adapter) {
	t.Helper()
	source := broker.Source{Connect: func(url string) func(context.Context, Question) (Answer, error) { return connect(url) }}
	result, err := broker.Run(t.Context(), config, source)
	asSubtests(t, result, err)
}

// RunBroker judges the broker behind a program or a URL. A report that comes with an error is that of a run
// that stopped early.
func RunBroker(ctx context.Context, config BrokerConfig, adapter Remote) (*Report, error) {
	return broker.Run(ctx, config, broker.Source{Remote: adapter})
}
