package broker

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// century is the longest time that the broker counts, well within the range of a Duration.
const century = 100 * 365 * 24 * time.Hour

// PDP is the caller's MVPD, as the core asks it.
type PDP interface {
	// Ask puts one query, and returns one ruling for each resource, in their order.
	Ask(viewer *Identity, resources []Resource) []Ruling
}

// Ruling is what an MVPD said about one resource.
type Ruling struct {
	xacml.Result
	// Reason is the simulator's own addition, which an outside PDP does not make.
	Reason scenarios.Reason
	// At is when the answer came. Validity is how long the assertion around it holds, if it says.
	At       time.Time
	Validity time.Duration
	// Error is set when there is no result.
	Error *Error
}

var codeOfReason = map[scenarios.Reason]scenarios.ErrorCode{
	scenarios.ReasonUnknownSubscriber: IdentityUnknown, scenarios.ReasonLoginEnded: DeniedLoginEnded, scenarios.ReasonLeftHome: DeniedAwayFromHome,
}

// refusal gives the error that a ruling is to the app, or nil for a Permit that the broker can honour.
func (r *Ruling) refusal(settings *scenarios.Broker, purpose Purpose) *Error {
	switch {
	case r.Error != nil:
		return r.Error
	case r.Decision == scenarios.Permit:
		return r.unfulfillable(settings, purpose)
	case r.Decision == scenarios.Indeterminate:
		return &Error{Code: NetworkError, Cause: "The MVPD's decision is Indeterminate.", Message: r.Message}
	case r.obliges(scenarios.ObligationRestrictPC):
		return &Error{Code: DeniedByParents, Message: r.Message}
	}
	denial := &Error{Code: cmp.Or(codeOfReason[r.Reason], DeniedByMVPD), Message: r.Message}
	if r.obliges(scenarios.ObligationUpgrade) {
		denial.Message = cmp.Or(r.Message, "The subscription does not include this resource.")
	}
	return denial
}

func (r *Ruling) obliges(id scenarios.ObligationID) bool {
	return slices.ContainsFunc(r.Obligations, func(o scenarios.Obligation) bool { return o.ID == id })
}

// unfulfillable follows XACML: an enforcement point denies a Permit with an obligation that it cannot discharge.
func (r *Ruling) unfulfillable(settings *scenarios.Broker, purpose Purpose) *Error {
	for _, obligation := range r.Obligations {
		named := func(id scenarios.ObligationID) bool { return id.URN() == obligation.ID.URN() }
		if !named(scenarios.ObligationLog) && !named(scenarios.ObligationReauthz) && !slices.ContainsFunc(settings.AcceptObligations, named) {
			return Fail(DeniedByMVPD, "The MVPD's Permit has the obligation %.200s, which the broker cannot fulfil. broker.accept_obligations lets one pass.", obligation.ID.URN())
		}
	}
	switch _, given, err := r.ttl(); {
	case err != nil:
		return Fail(DeniedByMVPD, "The MVPD's Permit has a re-authz obligation that is not a whole number of seconds.")
	case !given && purpose == Authorize && settings.FallbackTTL == scenarios.NoTTL:
		return Fail(NetworkError, "The MVPD's Permit has no TTL, and broker.fallback_ttl is none.")
	}
	return nil
}

// ttl is the time that re-authz gives, or else the assertion.
func (r *Ruling) ttl() (ttl time.Duration, given bool, err error) {
	for _, obligation := range r.Obligations {
		if obligation.ID == scenarios.ObligationReauthz && len(obligation.Assignments) > 0 {
			seconds, err := strconv.ParseUint(strings.TrimPrefix(obligation.Assignments[0].Value, "+"), 10, 64)
			return time.Duration(min(seconds, uint64(century/time.Second))) * time.Second, true, err
		}
	}
	return r.Validity, r.Validity > 0, nil
}

// Foresee gives the error that an authorization with this ruling is to an app, or nothing for a permit.
func (r *Ruling) Foresee(settings *scenarios.Broker) scenarios.ErrorCode {
	if refusal := r.refusal(settings, Authorize); refusal != nil {
		return refusal.Code
	}
	return ""
}
