package xacml

import "github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"

const (
	envelopeStart = `<soap:Envelope xmlns:soap="` + nsSOAP + "\"><soap:Body>\n"
	envelopeEnd   = "\n</soap:Body></soap:Envelope>"
)

// AppendEnvelope appends a SOAP 1.1 envelope around message, which is one element with no XML
// declaration and must not lie in dst's spare capacity. Its bytes are kept, so a signature still holds.
func AppendEnvelope(dst, message []byte) []byte {
	return append(append(append(dst, envelopeStart...), message...), envelopeEnd...)
}

// FaultCode says whom a SOAP fault blames.
type FaultCode string

// The fault codes of SOAP 1.1.
const (
	ClientFault FaultCode = "Client"
	ServerFault FaultCode = "Server"
	// HeaderFault is for a header that has mustUnderstand, and is not understood.
	HeaderFault FaultCode = "MustUnderstand"
)

// AppendSOAPFault appends a SOAP 1.1 envelope with a fault.
func AppendSOAPFault(dst []byte, code FaultCode, message string) []byte {
	const fault = "<soap:Fault>\n  <faultcode>soap:%</faultcode>\n  <faultstring>%</faultstring>\n</soap:Fault>"
	return markup.Append(dst, envelopeStart+fault+envelopeEnd, string(code), message)
}
