package broker

import (
	"net/http"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// The codes that the broker gives of its own accord. A fault can inject any.
const (
	invalidServiceProvider scenarios.ErrorCode = "invalid_parameter_service_provider"
	invalidMVPD            scenarios.ErrorCode = "invalid_parameter_mvpd"
	invalidCode            scenarios.ErrorCode = "invalid_parameter_code"
	invalidResources       scenarios.ErrorCode = "invalid_parameter_resources"
	invalidRedirectURL     scenarios.ErrorCode = "invalid_parameter_redirect_url"
	invalidPartner         scenarios.ErrorCode = "invalid_parameter_partner"
	invalidSAMLResponse    scenarios.ErrorCode = "invalid_parameter_saml_response"
	invalidDevice          scenarios.ErrorCode = "invalid_header_device_identifier"
	invalidPassIdentity    scenarios.ErrorCode = "invalid_header_identity_for_temporary_access"
	invalidIntegration     scenarios.ErrorCode = "invalid_integration"
	invalidSession         scenarios.ErrorCode = "invalid_authentication_session"
	internalError          scenarios.ErrorCode = "internal_server_error"
	tooManyResources       scenarios.ErrorCode = "too_many_resources"
	tokenOfAnother         scenarios.ErrorCode = "invalid_access_token_service_provider"
	invalidAccessToken     scenarios.ErrorCode = "invalid_access_token_client_application"
	profileMissing         scenarios.ErrorCode = "authenticated_profile_missing"
	profileExpired         scenarios.ErrorCode = "authenticated_profile_expired"

	preauthorizationDenied scenarios.ErrorCode = "preauthorization_denied_by_mvpd"
	deniedByMVPD           scenarios.ErrorCode = "authorization_denied_by_mvpd"
	deniedByParents        scenarios.ErrorCode = "authorization_denied_by_parental_controls"
	deniedByDegradation    scenarios.ErrorCode = "authorization_denied_by_degradation_rule"
	deniedAwayFromHome     scenarios.ErrorCode = "authorization_denied_by_hba_policies"
	deniedLoginEnded       scenarios.ErrorCode = "authorization_denied_by_session_invalidated"
	identityUnknown        scenarios.ErrorCode = "identity_not_recognized_by_mvpd"
	passOutOfTime          scenarios.ErrorCode = "temporary_access_duration_limit_exceeded"
	passOutOfResources     scenarios.ErrorCode = "temporary_access_resources_limit_exceeded"
	networkError           scenarios.ErrorCode = "network_received_error"
	networkTimeout         scenarios.ErrorCode = "network_connection_timeout"
	overBudget             scenarios.ErrorCode = "maximum_execution_time_exceeded"

	invalidRequest     scenarios.ErrorCode = "invalid_request"
	invalidClient      scenarios.ErrorCode = "invalid_client"
	unsupportedGrant   scenarios.ErrorCode = "unsupported_grant_type"
	invalidRedirectURI scenarios.ErrorCode = "invalid_redirect_uri"
	invalidStatement   scenarios.ErrorCode = "invalid_software_statement"
)

// action is what an error tells the app to do.
type action string

const (
	doNothing    action = "none"
	configure    action = "configuration"
	register     action = "application-registration"
	authenticate action = "authentication"
	retry        action = "retry"
)

// errorClass is what several codes share.
type errorClass struct {
	// action is empty for the errors of registration and access tokens, which have a format of their own.
	action action
	status int
	// ofDecision is true when the calls for decisions give the error for a resource, not for the whole call.
	ofDecision bool
}

type errorKind struct {
	errorClass
	message string
}

var errorKinds = sync.OnceValue(allErrorKinds)

func kindOf(code scenarios.ErrorCode) errorKind { return errorKinds()[code] }

func allErrorKinds() map[scenarios.ErrorCode]errorKind {
	var (
		badCall       = errorClass{doNothing, http.StatusBadRequest, false}
		denial        = errorClass{doNothing, http.StatusForbidden, true}
		misconfigured = errorClass{configure, http.StatusInternalServerError, false}
		badToken      = errorClass{register, http.StatusUnauthorized, false}
		noProfile     = errorClass{authenticate, http.StatusForbidden, false}
		needsLogin    = errorClass{authenticate, http.StatusForbidden, true}
		outage        = errorClass{retry, http.StatusForbidden, true}
		badClient     = errorClass{status: http.StatusBadRequest}
	)
	return map[scenarios.ErrorCode]errorKind{
		invalidServiceProvider: {badCall, "The service provider is missing or cannot be used."},
		invalidMVPD:            {badCall, "The broker knows no such MVPD."},
		invalidCode:            {badCall, "The broker knows no such authentication code."},
		invalidResources:       {badCall, "The list of resources is missing or cannot be read."},
		invalidRedirectURL:     {badCall, "The redirect URL is missing or cannot be used."},
		invalidPartner:         {badCall, "The broker has no single sign-on with this partner."},
		invalidSAMLResponse:    {badCall, "The MVPD's SAML response cannot be accepted."},
		invalidDevice:          {badCall, "The device identifier is missing or cannot be read."},
		invalidPassIdentity:    {badCall, "The identity for temporary access cannot be read."},
		invalidIntegration:     {badCall, "This service provider is not integrated with this MVPD."},
		invalidSession:         {badCall, "The authentication session is over or incomplete."},

		"invalid_header_device_info":                          {badCall, "The device information cannot be read."},
		"invalid_header_pfs_permission_access_not_present":    {badCall, "The partner framework's status has no access permission."},
		"invalid_header_pfs_permission_access_not_determined": {badCall, "The viewer has not yet said whether the app may use the partner framework."},
		"invalid_header_pfs_permission_access_not_granted":    {badCall, "The viewer has not let the app use the partner framework."},
		"invalid_header_pfs_provider_id_not_determined":       {badCall, "The partner framework's status names no known MVPD."},
		"invalid_header_pfs_provider_id_mismatch":             {badCall, "The partner framework's status names another MVPD."},
		"invalid_header_pfs_provider_info_expired":            {badCall, "The partner framework's login has expired."},

		preauthorizationDenied: {denial, "The MVPD would not permit this resource."},
		deniedByMVPD:           {denial, "The MVPD did not permit this resource."},
		deniedByParents:        {denial, "The account's parental controls block this resource."},
		deniedByDegradation:    {denial, "A degradation rule denies every resource of this MVPD."},

		internalError:    {errorClass{doNothing, http.StatusInternalServerError, false}, "The broker failed."},
		tooManyResources: {errorClass{configure, http.StatusForbidden, false}, "The call has more resources than this integration allows."},

		"invalid_configuration_user_metadata_certificate":      {misconfigured, "The certificate for user metadata is set up wrongly."},
		"invalid_configuration_temporary_access":               {misconfigured, "Temporary access is set up wrongly."},
		"invalid_configuration_platform":                       {misconfigured, "The platform is set up wrongly."},
		"invalid_configuration_platform_id":                    {misconfigured, "The platform's id is set up wrongly."},
		"invalid_configuration_platform_trait":                 {misconfigured, "A trait of the platform is set up wrongly."},
		"invalid_configuration_platform_category_trait":        {misconfigured, "A trait of the platform's category is set up wrongly."},
		"invalid_configuration_platform_services":              {misconfigured, "The platform's services are set up wrongly."},
		"invalid_configuration_mvpd_platform":                  {misconfigured, "The MVPD is set up wrongly for this platform."},
		"invalid_configuration_mvpd_platform_boarding_status":  {misconfigured, "The MVPD's boarding status on this platform is set up wrongly."},
		"invalid_configuration_mvpd_platform_profile_exchange": {misconfigured, "The MVPD's profile exchange on this platform is set up wrongly."},

		tokenOfAnother:     {badToken, "The access token is for another service provider."},
		invalidAccessToken: {badToken, "The access token is missing, unknown or expired."},

		profileMissing:                      {noProfile, "This device is not logged in with this MVPD."},
		profileExpired:                      {noProfile, "This device's login with this MVPD has expired."},
		"authenticated_profile_invalidated": {noProfile, "This device's login with this MVPD was withdrawn."},

		passOutOfTime:      {needsLogin, "The temporary pass has run out of time."},
		passOutOfResources: {needsLogin, "The temporary pass has been used for all the resources that it allows."},
		deniedAwayFromHome: {needsLogin, "A home-based login does not hold away from home."},
		deniedLoginEnded:   {needsLogin, "The MVPD has ended this login."},
		identityUnknown:    {needsLogin, "The MVPD does not know this subscriber."},

		networkError:   {outage, "The MVPD gave no usable answer."},
		networkTimeout: {outage, "The MVPD did not answer in time."},
		overBudget:     {outage, "The call took longer than the broker allows."},

		invalidRequest:                  {badClient, "The request lacks a parameter, or cannot be read."},
		invalidClient:                   {badClient, "The client's id or secret is wrong."},
		"unauthorized_client":           {badClient, "The client may not have an access token."},
		unsupportedGrant:                {badClient, "The only grant type is client_credentials."},
		invalidRedirectURI:              {badClient, "The redirect URI cannot be used."},
		invalidStatement:                {badClient, "The software statement cannot be used."},
		"unapproved_software_statement": {badClient, "The software statement has not been approved."},
	}
}
