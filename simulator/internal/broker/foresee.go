package broker

import "github.com/mvpdsim/mvpdsim/scenarios"

// Foresee gives the error that an authorization with this ruling is to an app, or nothing for a permit.
func (r *Ruling) Foresee(settings *scenarios.Broker) scenarios.ErrorCode {
	if refusal := r.refusal(settings.AcceptObligations); refusal != nil {
		return refusal.Code
	}
	if _, given, _ := r.ttl(); !given && settings.FallbackTTL == scenarios.NoTTL {
		return NetworkError
	}
	return ""
}
