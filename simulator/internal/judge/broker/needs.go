package broker

import "github.com/mvpdsim/mvpdsim/scenarios"

// need is a condition under which a trial applies to a broker.
type need struct {
	met func(*run) bool
	// otherwise says why the trial is skipped.
	otherwise string
}

var (
	samlForm        = need{func(r *run) bool { return r.seen.saml() }, "The broker does not ask in SAML."}
	severalInAQuery = need{func(r *run) bool { return r.seen.batches }, "The broker sends one resource a query."}
	samlLogin       = need{func(r *run) bool { return !r.seen.oauth }, "The broker does not log in by SAML."}
	oauthLogin      = need{func(r *run) bool { return r.seen.oauth }, "The broker does not log in by OAuth."}
	acceptedLogin   = need{func(r *run) bool { return r.seen.acceptsLogin }, "No good login was accepted, so a refusal would prove nothing."}

	signedLogins = need{
		func(r *run) bool { return r.stage.Scenario.Dialect.LoginSigning() != scenarios.SignNone },
		"The MVPD's dialect signs no login.",
	}
	signedDecisions = need{
		func(r *run) bool { return r.stage.Scenario.Dialect.DecisionSigning() != scenarios.SignNone },
		"The MVPD's dialect signs no decision.",
	}
	calledConcurrently = need{
		func(r *run) bool { return r.config.Concurrent },
		"The adapter is a function that is called for one question at a time. To judge this, set Concurrent.",
	}
	seenToOverlap = need{
		func(r *run) bool { return r.seen.overlaps },
		"No two questions were seen under way together. To judge this, have the adapter take up each question as it comes, and answer each when it is ready.",
	}
)
