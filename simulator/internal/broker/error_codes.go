package broker

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Action is what an error tells the app to do.
type Action string

// The actions.
const (
	ActionNone         Action = "none"
	ActionRegister     Action = "application-registration"
	actionConfigure    Action = "configuration"
	actionAuthenticate Action = "authentication"
	actionRetry        Action = "retry"
)

// Meaning is what Adobe publishes about an error code, with a message of our own.
type Meaning struct {
	// Action is empty for the errors of registration and access tokens, which have a format of their own.
	Action Action
	Status int
	// OfDecision is true when the calls for decisions give the error for a resource, not for the whole call.
	OfDecision bool
	Message    string
}

// Meanings has that of every code.
var Meanings = map[scenarios.ErrorCode]Meaning{}

func (m Meaning) code(code scenarios.ErrorCode, message string) scenarios.ErrorCode {
	m.Message = message
	Meanings[code] = m
	return code
}

var (
	badCall       = Meaning{Action: ActionNone, Status: http.StatusBadRequest}
	badIdentity   = Meaning{Action: ActionNone, Status: http.StatusBadRequest, OfDecision: true}
	denial        = Meaning{Action: ActionNone, Status: http.StatusForbidden, OfDecision: true}
	brokenDown    = Meaning{Action: ActionNone, Status: http.StatusInternalServerError}
	overLimit     = Meaning{Action: actionConfigure, Status: http.StatusForbidden}
	misconfigured = Meaning{Action: actionConfigure, Status: http.StatusInternalServerError}
	badPass       = Meaning{Action: actionConfigure, Status: http.StatusInternalServerError, OfDecision: true}
	badToken      = Meaning{Action: ActionRegister, Status: http.StatusUnauthorized}
	noProfile     = Meaning{Action: actionAuthenticate, Status: http.StatusForbidden}
	needsLogin    = Meaning{Action: actionAuthenticate, Status: http.StatusForbidden, OfDecision: true}
	outage        = Meaning{Action: actionRetry, Status: http.StatusForbidden, OfDecision: true}
	badClient     = Meaning{Status: http.StatusBadRequest}
)

// The error codes. A fault can inject any, and only a fault gives those with no name.
var (
	InvalidServiceProvider = badCall.code("invalid_parameter_service_provider", "The service provider is missing or cannot be used.")
	InvalidMVPD            = badCall.code("invalid_parameter_mvpd", "The broker knows no such MVPD.")
	InvalidCode            = badCall.code("invalid_parameter_code", "The broker knows no such authentication code.")
	InvalidResources       = badCall.code("invalid_parameter_resources", "The list of resources is missing or cannot be read.")
	InvalidRedirectURL     = badCall.code("invalid_parameter_redirect_url", "The redirect URL is missing or cannot be used.")
	InvalidPartner         = badCall.code("invalid_parameter_partner", "The broker has no single sign-on with this partner.")
	InvalidSAMLResponse    = badCall.code("invalid_parameter_saml_response", "The MVPD's SAML response cannot be accepted.")
	InvalidDevice          = badCall.code("invalid_header_device_identifier", "The device identifier is missing or cannot be read.")
	InvalidPassIdentity    = badIdentity.code("invalid_header_identity_for_temporary_access", "The identity for temporary access is missing or cannot be read.")
	InvalidIntegration     = badCall.code("invalid_integration", "This service provider is not integrated with this MVPD.")
	InvalidSession         = badCall.code("invalid_authentication_session", "The authentication session is over or incomplete.")

	_                         = badCall.code("invalid_header_device_info", "The device information cannot be read.")
	PartnerAccessAbsent       = badCall.code("invalid_header_pfs_permission_access_not_present", "The partner framework's status has no access permission.")
	PartnerAccessUndetermined = badCall.code("invalid_header_pfs_permission_access_not_determined", "The viewer has not yet said whether the app may use the partner framework.")
	PartnerAccessNotGranted   = badCall.code("invalid_header_pfs_permission_access_not_granted", "The viewer has not let the app use the partner framework.")
	PartnerProviderUnknown    = badCall.code("invalid_header_pfs_provider_id_not_determined", "The partner framework's status names no known MVPD.")
	PartnerProviderMismatch   = badCall.code("invalid_header_pfs_provider_id_mismatch", "The partner framework's status names another MVPD.")
	PartnerStatusExpired      = badCall.code("invalid_header_pfs_provider_info_expired", "The partner framework's login has expired.")

	PreauthorizationDenied = denial.code("preauthorization_denied_by_mvpd", "The MVPD would not permit this resource.")
	DeniedByMVPD           = denial.code("authorization_denied_by_mvpd", "The MVPD did not permit this resource.")
	DeniedByParents        = denial.code("authorization_denied_by_parental_controls", "The account's parental controls block this resource.")
	DeniedByDegradation    = denial.code("authorization_denied_by_degradation_rule", "A degradation rule denies every resource of this MVPD.")

	InternalError    = brokenDown.code("internal_server_error", "The broker failed.")
	TooManyResources = overLimit.code("too_many_resources", "The call has more resources than this integration allows.")

	NoCertificate = misconfigured.code("invalid_configuration_user_metadata_certificate", "The certificate for user metadata is set up wrongly.")
	_             = badPass.code("invalid_configuration_temporary_access", "Temporary access is set up wrongly.")
	_             = misconfigured.code("invalid_configuration_platform", "The platform is set up wrongly.")
	_             = misconfigured.code("invalid_configuration_platform_id", "The platform's id is set up wrongly.")
	_             = misconfigured.code("invalid_configuration_platform_trait", "A trait of the platform is set up wrongly.")
	_             = misconfigured.code("invalid_configuration_platform_category_trait", "A trait of the platform's category is set up wrongly.")
	_             = misconfigured.code("invalid_configuration_platform_services", "The platform's services are set up wrongly.")
	_             = misconfigured.code("invalid_configuration_mvpd_platform", "The MVPD is set up wrongly for this platform.")
	_             = misconfigured.code("invalid_configuration_mvpd_platform_boarding_status", "The MVPD's boarding status on this platform is set up wrongly.")
	_             = misconfigured.code("invalid_configuration_mvpd_platform_profile_exchange", "The MVPD's profile exchange on this platform is set up wrongly.")

	TokenOfAnother     = badToken.code("invalid_access_token_service_provider", "The access token is for another service provider.")
	InvalidAccessToken = badToken.code("invalid_access_token_client_application", "The access token is missing, unknown or expired.")

	ProfileMissing     = noProfile.code("authenticated_profile_missing", "This device is not logged in with this MVPD.")
	ProfileExpired     = noProfile.code("authenticated_profile_expired", "This device's login with this MVPD has expired.")
	ProfileInvalidated = noProfile.code("authenticated_profile_invalidated", "This device's login with this MVPD was withdrawn.")

	PassOutOfTime      = needsLogin.code("temporary_access_duration_limit_exceeded", "The temporary pass has run out of time.")
	PassOutOfResources = needsLogin.code("temporary_access_resources_limit_exceeded", "The temporary pass has been used for all the resources that it allows.")
	DeniedAwayFromHome = needsLogin.code("authorization_denied_by_hba_policies", "A home-based login does not hold away from home.")
	DeniedLoginEnded   = needsLogin.code("authorization_denied_by_session_invalidated", "The MVPD has ended this login.")
	IdentityUnknown    = needsLogin.code("identity_not_recognized_by_mvpd", "The MVPD does not know this subscriber.")

	NetworkError   = outage.code("network_received_error", "The MVPD gave no usable answer.")
	NetworkTimeout = outage.code("network_connection_timeout", "The MVPD did not answer in time.")
	OverBudget     = outage.code("maximum_execution_time_exceeded", "The call took longer than the broker allows.")

	InvalidRequest     = badClient.code("invalid_request", "The request lacks a parameter, or cannot be read.")
	InvalidClient      = badClient.code("invalid_client", "The client's id or secret is wrong.")
	_                  = badClient.code("unauthorized_client", "The client may not have an access token.")
	UnsupportedGrant   = badClient.code("unsupported_grant_type", "The only grant type is client_credentials.")
	InvalidRedirectURI = badClient.code("invalid_redirect_uri", "The redirect URI cannot be used.")
	InvalidStatement   = badClient.code("invalid_software_statement", "The software statement cannot be used.")
	_                  = badClient.code("unapproved_software_statement", "The software statement has not been approved.")
)
