package samlmsg

import (
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"strings"
)

// SignRedirect appends SigAlg and Signature to an encoded query with a SAMLRequest or SAMLResponse,
// unless the Sealer is set not to sign. The parameters may stand in any order, and among others.
func (s Sealer) SignRedirect(query string) (string, error) {
	if !s.signs() {
		return query, nil
	}
	signer, err := s.signer()
	if err != nil {
		return "", err
	}
	query += "&SigAlg=" + url.QueryEscape(signer.context.GetSignatureMethodIdentifier())
	parameters, err := readRedirect(query)
	if err != nil {
		return "", err
	}
	value, err := signer.value(parameters.signedOctets())
	if err != nil {
		return "", fmt.Errorf("signing a redirect: %w", err)
	}
	return query + "&Signature=" + url.QueryEscape(value), nil
}

// VerifyRedirect checks the signature of the Redirect binding against the keys of certs. It takes the
// query as it was sent, since senders differ in how they escape, and sign what they send.
func VerifyRedirect(rawQuery string, certs []*x509.Certificate) error {
	parameters, err := readRedirect(rawQuery)
	if err != nil {
		return err
	}
	if parameters["Signature"] == "" {
		return ErrUnsigned
	}
	if parameters["SigAlg"] == "" {
		return errors.New("the query has a Signature but no SigAlg")
	}
	method, err := url.QueryUnescape(parameters["SigAlg"])
	if err != nil {
		return fmt.Errorf("cannot read SigAlg: %w", err)
	}
	// PathUnescape keeps a plus sign that the sender did not escape.
	text, err := url.PathUnescape(parameters["Signature"])
	if err != nil {
		return fmt.Errorf("cannot read Signature: %w", err)
	}
	value, err := decodeBase64(text)
	if err != nil {
		return fmt.Errorf("the Signature is not base64: %w", err)
	}
	return verifyValue(method, []byte(parameters.signedOctets()), value, certs)
}

// redirect holds the binding's parameters by name, their values still escaped.
type redirect map[string]string

func readRedirect(rawQuery string) (redirect, error) {
	parameters := redirect{}
	for pair := range strings.SplitSeq(rawQuery, "&") {
		name, value, _ := strings.Cut(pair, "=")
		// Names are read as net/url reads them, so that the caller sees no value that was not checked.
		name, _ = url.QueryUnescape(name)
		switch name {
		case "SAMLRequest", "SAMLResponse", "RelayState", "SigAlg", "Signature":
			if _, twice := parameters[name]; twice {
				return nil, fmt.Errorf("the query has %s twice", name)
			}
			parameters[name] = value
		}
	}
	_, request := parameters["SAMLRequest"]
	_, response := parameters["SAMLResponse"]
	if request == response {
		return nil, errors.New("the query must have either SAMLRequest or SAMLResponse")
	}
	return parameters, nil
}

func (r redirect) signedOctets() string {
	var pairs []string
	for _, name := range []string{"SAMLRequest", "SAMLResponse", "RelayState", "SigAlg"} {
		if value, ok := r[name]; ok {
			pairs = append(pairs, name+"="+value)
		}
	}
	return strings.Join(pairs, "&")
}
