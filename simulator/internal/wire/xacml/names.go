package xacml

const (
	nsContext = "urn:oasis:names:tc:xacml:2.0:context:schema:os"
	// Adobe's published example misspells the namespace, and brokers copy it.
	nsMisspelt  = "urn:oasis:names:tc:xacm:2.0:context:schema:os"
	nsPolicy    = "urn:oasis:names:tc:xacml:2.0:policy:schema:os"
	nsQuery     = "urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:protocol"
	nsStatement = "urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:assertion"
	// The first version of the SAML profile, and the same after its errata.
	nsFirstQuery      = "urn:oasis:xacml:2.0:saml:protocol:schema:os"
	nsFirstStatement  = "urn:oasis:xacml:2.0:saml:assertion:schema:os"
	nsErrataQuery     = "urn:oasis:names:tc:xacml:2.0:saml:protocol:schema:os"
	nsErrataStatement = "urn:oasis:names:tc:xacml:2.0:saml:assertion:schema:os"

	nsSAML      = "urn:oasis:names:tc:SAML:2.0:assertion"
	nsSAMLP     = "urn:oasis:names:tc:SAML:2.0:protocol"
	nsSignature = "http://www.w3.org/2000/09/xmldsig#"
	nsSOAP      = "http://schemas.xmlsoap.org/soap/envelope/"
	nsSOAP12    = "http://www.w3.org/2003/05/soap-envelope"
	nsXSI       = "http://www.w3.org/2001/XMLSchema-instance"
)

const (
	xacmlURN      = "urn:oasis:names:tc:xacml:1.0:"
	idToken       = xacmlURN + "subject:subject-token"
	idSubject     = xacmlURN + "subject:subject-id"
	idResource    = xacmlURN + "resource:resource-id"
	idScope       = "urn:oasis:names:tc:xacml:2.0:resource:scope"
	idFirstScope  = xacmlURN + "resource:scope"
	idAction      = xacmlURN + "action:action-id"
	idAddress     = xacmlURN + "subject:authn-locality:ip-address"
	accessSubject = xacmlURN + "subject-category:access-subject"
	statusURN     = xacmlURN + "status:"

	// The published attribute ids transpose two letters of OLCA.
	contentURN     = "urn:cablelabs:ocla:1.0:attribute:content:"
	contentURNOLCA = "urn:cablelabs:olca:1.0:attribute:content:"

	typeString   = "http://www.w3.org/2001/XMLSchema#string"
	typeURI      = "http://www.w3.org/2001/XMLSchema#anyURI"
	typeAddress  = "urn:oasis:names:tc:xacml:2.0:data-type:ipAddress"
	typeEmail    = xacmlURN + "data-type:rfc822Name"
	typeX500Name = xacmlURN + "data-type:x500Name"
	typeBase64   = "http://www.w3.org/2001/XMLSchema#base64Binary"
)
