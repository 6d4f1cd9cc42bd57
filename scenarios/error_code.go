package scenarios

// ErrorCode is an error of the broker's API, such as authorization_denied_by_mvpd.
type ErrorCode string

// ErrorCodes lists every code that a file may use.
// It is low-level: see the package's doc.
func ErrorCodes() []ErrorCode {
	return []ErrorCode{
		"invalid_parameter_service_provider",
		"invalid_parameter_mvpd",
		"invalid_parameter_code",
		"invalid_parameter_resources",
		"invalid_parameter_redirect_url",
		"invalid_parameter_partner",
		"invalid_parameter_saml_response",
		"invalid_header_device_info",
		"invalid_header_device_identifier",
		"invalid_header_identity_for_temporary_access",
		"invalid_header_pfs_permission_access_not_present",
		"invalid_header_pfs_permission_access_not_determined",
		"invalid_header_pfs_permission_access_not_granted",
		"invalid_header_pfs_provider_id_not_determined",
		"invalid_header_pfs_provider_id_mismatch",
		"invalid_header_pfs_provider_info_expired",
		"invalid_integration",
		"invalid_authentication_session",
		"preauthorization_denied_by_mvpd",
		"authorization_denied_by_mvpd",
		"authorization_denied_by_parental_controls",
		"authorization_denied_by_degradation_rule",
		"authorization_denied_by_hba_policies",
		"authorization_denied_by_session_invalidated",
		"internal_server_error",
		"too_many_resources",
		"invalid_configuration_user_metadata_certificate",
		"invalid_configuration_temporary_access",
		"invalid_configuration_platform",
		"invalid_configuration_platform_id",
		"invalid_configuration_platform_trait",
		"invalid_configuration_platform_category_trait",
		"invalid_configuration_platform_services",
		"invalid_configuration_mvpd_platform",
		"invalid_configuration_mvpd_platform_boarding_status",
		"invalid_configuration_mvpd_platform_profile_exchange",
		"invalid_access_token_service_provider",
		"invalid_access_token_client_application",
		"authenticated_profile_missing",
		"authenticated_profile_expired",
		"authenticated_profile_invalidated",
		"temporary_access_duration_limit_exceeded",
		"temporary_access_resources_limit_exceeded",
		"identity_not_recognized_by_mvpd",
		"network_received_error",
		"network_connection_timeout",
		"maximum_execution_time_exceeded",

		// Of client registration and access tokens, which have an error format of their own.
		"invalid_request",
		"invalid_client",
		"unauthorized_client",
		"unsupported_grant_type",
		"invalid_redirect_uri",
		"invalid_software_statement",
		"unapproved_software_statement",
	}
}

func (ErrorCode) choices() []string { return names(ErrorCodes()...) }
