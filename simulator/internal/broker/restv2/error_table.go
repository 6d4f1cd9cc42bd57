package restv2

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// What an error tells the app to do.
const (
	doNothing    client.ErrorAction = "none"
	configure    client.ErrorAction = "configuration"
	register     client.ErrorAction = "application-registration"
	authenticate client.ErrorAction = "authentication"
	retry        client.ErrorAction = "retry"
)

// errorClass is what several codes share.
type errorClass struct {
	// action is empty for the errors of registration and access tokens, which have a format of their own.
	action client.ErrorAction
	status int
	// ofDecision is true when the calls for decisions give the error for a resource, not for the whole call.
	ofDecision bool
}

type errorKind struct {
	errorClass
	message string
}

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

var errorKinds = map[scenarios.ErrorCode]errorKind{
	broker.InvalidServiceProvider: {badCall, "The service provider is missing or cannot be used."},
	broker.InvalidMVPD:            {badCall, "The broker knows no such MVPD."},
	broker.InvalidCode:            {badCall, "The broker knows no such authentication code."},
	broker.InvalidResources:       {badCall, "The list of resources is missing or cannot be read."},
	broker.InvalidRedirectURL:     {badCall, "The redirect URL is missing or cannot be used."},
	broker.InvalidPartner:         {badCall, "The broker has no single sign-on with this partner."},
	broker.InvalidSAMLResponse:    {badCall, "The MVPD's SAML response cannot be accepted."},
	broker.InvalidDevice:          {badCall, "The device identifier is missing or cannot be read."},
	broker.InvalidPassIdentity:    {errorClass{doNothing, http.StatusBadRequest, true}, "The identity for temporary access is missing or cannot be read."},
	broker.InvalidIntegration:     {badCall, "This service provider is not integrated with this MVPD."},
	broker.InvalidSession:         {badCall, "The authentication session is over or incomplete."},

	"invalid_header_device_info":     {badCall, "The device information cannot be read."},
	broker.PartnerAccessAbsent:       {badCall, "The partner framework's status has no access permission."},
	broker.PartnerAccessUndetermined: {badCall, "The viewer has not yet said whether the app may use the partner framework."},
	broker.PartnerAccessNotGranted:   {badCall, "The viewer has not let the app use the partner framework."},
	broker.PartnerProviderUnknown:    {badCall, "The partner framework's status names no known MVPD."},
	broker.PartnerProviderMismatch:   {badCall, "The partner framework's status names another MVPD."},
	broker.PartnerStatusExpired:      {badCall, "The partner framework's login has expired."},

	broker.PreauthorizationDenied: {denial, "The MVPD would not permit this resource."},
	broker.DeniedByMVPD:           {denial, "The MVPD did not permit this resource."},
	broker.DeniedByParents:        {denial, "The account's parental controls block this resource."},
	broker.DeniedByDegradation:    {denial, "A degradation rule denies every resource of this MVPD."},

	broker.InternalError:    {errorClass{doNothing, http.StatusInternalServerError, false}, "The broker failed."},
	broker.TooManyResources: {errorClass{configure, http.StatusForbidden, false}, "The call has more resources than this integration allows."},

	broker.NoCertificate:                                   {misconfigured, "The certificate for user metadata is set up wrongly."},
	"invalid_configuration_temporary_access":               {errorClass{configure, http.StatusInternalServerError, true}, "Temporary access is set up wrongly."},
	"invalid_configuration_platform":                       {misconfigured, "The platform is set up wrongly."},
	"invalid_configuration_platform_id":                    {misconfigured, "The platform's id is set up wrongly."},
	"invalid_configuration_platform_trait":                 {misconfigured, "A trait of the platform is set up wrongly."},
	"invalid_configuration_platform_category_trait":        {misconfigured, "A trait of the platform's category is set up wrongly."},
	"invalid_configuration_platform_services":              {misconfigured, "The platform's services are set up wrongly."},
	"invalid_configuration_mvpd_platform":                  {misconfigured, "The MVPD is set up wrongly for this platform."},
	"invalid_configuration_mvpd_platform_boarding_status":  {misconfigured, "The MVPD's boarding status on this platform is set up wrongly."},
	"invalid_configuration_mvpd_platform_profile_exchange": {misconfigured, "The MVPD's profile exchange on this platform is set up wrongly."},

	broker.TokenOfAnother:     {badToken, "The access token is for another service provider."},
	broker.InvalidAccessToken: {badToken, "The access token is missing, unknown or expired."},

	broker.ProfileMissing:     {noProfile, "This device is not logged in with this MVPD."},
	broker.ProfileExpired:     {noProfile, "This device's login with this MVPD has expired."},
	broker.ProfileInvalidated: {noProfile, "This device's login with this MVPD was withdrawn."},

	broker.PassOutOfTime:      {needsLogin, "The temporary pass has run out of time."},
	broker.PassOutOfResources: {needsLogin, "The temporary pass has been used for all the resources that it allows."},
	broker.DeniedAwayFromHome: {needsLogin, "A home-based login does not hold away from home."},
	broker.DeniedLoginEnded:   {needsLogin, "The MVPD has ended this login."},
	broker.IdentityUnknown:    {needsLogin, "The MVPD does not know this subscriber."},

	broker.NetworkError:   {outage, "The MVPD gave no usable answer."},
	broker.NetworkTimeout: {outage, "The MVPD did not answer in time."},
	broker.OverBudget:     {outage, "The call took longer than the broker allows."},

	broker.InvalidRequest:           {badClient, "The request lacks a parameter, or cannot be read."},
	broker.InvalidClient:            {badClient, "The client's id or secret is wrong."},
	"unauthorized_client":           {badClient, "The client may not have an access token."},
	broker.UnsupportedGrant:         {badClient, "The only grant type is client_credentials."},
	broker.InvalidRedirectURI:       {badClient, "The redirect URI cannot be used."},
	broker.InvalidStatement:         {badClient, "The software statement cannot be used."},
	"unapproved_software_statement": {badClient, "The software statement has not been approved."},
}
