package broker

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Error refuses a call, or one resource of it.
type Error struct {
	Code scenarios.ErrorCode
	// Cause tells a developer what exactly went wrong.
	Cause string
	// Message is the MVPD's own, which an app may show to the viewer.
	Message string
	// TokenExpired marks the refusal of an access token whose client may get another.
	TokenExpired bool
}

func (e *Error) Error() string { return string(e.Code) + ": " + cmp.Or(e.Cause, e.Message) }

// Fail returns an error with a code and a cause.
func Fail(code scenarios.ErrorCode, format string, args ...any) *Error {
	return &Error{Code: code, Cause: fmt.Sprintf(format, args...)}
}

// ErrorOf gives any error a code.
func ErrorOf(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Code: InternalError, Cause: err.Error()}
}

// full is the error for one more of something that the broker must never forget.
func full(things string) *Error {
	return Fail(InternalError, "The simulator holds %d %s, which is its limit: POST /_sim/reset makes room.", maxStored, things)
}

// outage reports whether the MVPD gave no decision, so that asking again may help.
func (e *Error) outage() bool {
	return e.Code == NetworkError || e.Code == NetworkTimeout || e.Code == OverBudget
}

// needsLogin reports whether the MVPD wants the viewer to log in again.
func (e *Error) needsLogin() bool {
	return e.Code == DeniedAwayFromHome || e.Code == DeniedLoginEnded || e.Code == IdentityUnknown
}

// The codes that the broker gives of its own accord. A fault can inject any.
const (
	InvalidServiceProvider scenarios.ErrorCode = "invalid_parameter_service_provider"
	InvalidMVPD            scenarios.ErrorCode = "invalid_parameter_mvpd"
	InvalidCode            scenarios.ErrorCode = "invalid_parameter_code"
	InvalidResources       scenarios.ErrorCode = "invalid_parameter_resources"
	InvalidRedirectURL     scenarios.ErrorCode = "invalid_parameter_redirect_url"
	InvalidPartner         scenarios.ErrorCode = "invalid_parameter_partner"
	InvalidSAMLResponse    scenarios.ErrorCode = "invalid_parameter_saml_response"
	InvalidDevice          scenarios.ErrorCode = "invalid_header_device_identifier"
	InvalidPassIdentity    scenarios.ErrorCode = "invalid_header_identity_for_temporary_access"
	InvalidIntegration     scenarios.ErrorCode = "invalid_integration"
	InvalidSession         scenarios.ErrorCode = "invalid_authentication_session"
	InternalError          scenarios.ErrorCode = "internal_server_error"
	TooManyResources       scenarios.ErrorCode = "too_many_resources"
	NoCertificate          scenarios.ErrorCode = "invalid_configuration_user_metadata_certificate"
	TokenOfAnother         scenarios.ErrorCode = "invalid_access_token_service_provider"
	InvalidAccessToken     scenarios.ErrorCode = "invalid_access_token_client_application"
	ProfileMissing         scenarios.ErrorCode = "authenticated_profile_missing"
	ProfileExpired         scenarios.ErrorCode = "authenticated_profile_expired"
	ProfileInvalidated     scenarios.ErrorCode = "authenticated_profile_invalidated"

	PreauthorizationDenied scenarios.ErrorCode = "preauthorization_denied_by_mvpd"
	DeniedByMVPD           scenarios.ErrorCode = "authorization_denied_by_mvpd"
	DeniedByParents        scenarios.ErrorCode = "authorization_denied_by_parental_controls"
	DeniedByDegradation    scenarios.ErrorCode = "authorization_denied_by_degradation_rule"
	DeniedAwayFromHome     scenarios.ErrorCode = "authorization_denied_by_hba_policies"
	DeniedLoginEnded       scenarios.ErrorCode = "authorization_denied_by_session_invalidated"
	IdentityUnknown        scenarios.ErrorCode = "identity_not_recognized_by_mvpd"
	PassOutOfTime          scenarios.ErrorCode = "temporary_access_duration_limit_exceeded"
	PassOutOfResources     scenarios.ErrorCode = "temporary_access_resources_limit_exceeded"
	NetworkError           scenarios.ErrorCode = "network_received_error"
	NetworkTimeout         scenarios.ErrorCode = "network_connection_timeout"
	OverBudget             scenarios.ErrorCode = "maximum_execution_time_exceeded"

	InvalidRequest     scenarios.ErrorCode = "invalid_request"
	InvalidClient      scenarios.ErrorCode = "invalid_client"
	UnsupportedGrant   scenarios.ErrorCode = "unsupported_grant_type"
	InvalidRedirectURI scenarios.ErrorCode = "invalid_redirect_uri"
	InvalidStatement   scenarios.ErrorCode = "invalid_software_statement"
)
