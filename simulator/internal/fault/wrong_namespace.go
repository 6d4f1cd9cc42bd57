package fault

import "bytes"

// wrongNamespace answers in XACML 1.0's namespace.
func wrongNamespace(response []byte) []byte {
	return bytes.Replace(response, []byte("urn:oasis:names:tc:xacml:2.0:context:schema:os"), []byte("urn:oasis:names:tc:xacml:1.0:context"), 1)
}
