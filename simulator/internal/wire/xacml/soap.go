package xacml

const (
	envelopeStart = `<soap:Envelope xmlns:soap="` + nsSOAP + "\"><soap:Body>\n"
	envelopeEnd   = "\n</soap:Body></soap:Envelope>"
)

// AppendEnvelope appends a SOAP 1.1 envelope around message, which is one element with no XML
// declaration and must not lie in dst's spare capacity. Its bytes are kept, so a signature still holds.
func AppendEnvelope(dst, message []byte) []byte {
	return append(append(append(dst, envelopeStart...), message...), envelopeEnd...)
}

// AppendSOAPFault appends a SOAP 1.1 envelope with a fault that blames the client.
func AppendSOAPFault(dst []byte, message string) []byte { return appendFault(dst, "Client", message) }

// AppendHeaderFault appends a SOAP 1.1 envelope with the fault for a header that is not understood.
func AppendHeaderFault(dst []byte, message string) []byte {
	return appendFault(dst, "MustUnderstand", message)
}

func appendFault(dst []byte, code, message string) []byte {
	dst = append(dst, envelopeStart+"<soap:Fault>\n  <faultcode>soap:"+code+"</faultcode>\n  <faultstring>"...)
	return append(appendText(dst, message), "</faultstring>\n</soap:Fault>"+envelopeEnd...)
}
