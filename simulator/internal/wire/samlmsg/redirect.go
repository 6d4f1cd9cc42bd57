package samlmsg

import (
	"bytes"
	"compress/flate"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// Deflate returns a message as the Redirect binding carries it, before it is escaped.
func Deflate(document []byte) string {
	var packed bytes.Buffer
	writer, _ := flate.NewWriter(&packed, flate.BestSpeed) // the level is valid, and a buffer takes every write
	_, _ = writer.Write(document)
	_ = writer.Close()
	return base64.StdEncoding.EncodeToString(packed.Bytes())
}

// SignRedirect appends SigAlg and Signature to an encoded query with a SAMLRequest or SAMLResponse,
// unless the Sealer is set not to sign. The parameters may stand in any order, and among others.
func (s Sealer) SignRedirect(query string) (string, error) {
	if !s.signs() {
		return query, nil
	}
	query += "&SigAlg=" + url.QueryEscape(s.algorithm().signature)
	_, octets, err := readRedirect(query)
	if err != nil {
		return "", err
	}
	value, _, err := s.value(octets)
	if err != nil {
		return "", fmt.Errorf("signing a redirect: %w", err)
	}
	return query + "&Signature=" + url.QueryEscape(value), nil
}

// VerifyRedirect checks the signature of the Redirect binding against the keys of certs. It takes the
// query as it was sent, since senders differ in how they escape, and sign what they send.
func VerifyRedirect(rawQuery string, certs []*x509.Certificate) error {
	parameters, octets, err := readRedirect(rawQuery)
	method, badMethod := url.QueryUnescape(parameters["SigAlg"])
	// PathUnescape keeps a plus sign that the sender did not escape.
	value, badValue := url.PathUnescape(parameters["Signature"])
	switch {
	case err != nil:
		return err
	case badValue != nil:
		return fmt.Errorf("cannot read Signature: %w", badValue)
	case value == "":
		return ErrUnsigned
	case badMethod != nil:
		return fmt.Errorf("cannot read SigAlg: %w", badMethod)
	case method == "":
		return errors.New("the query has a Signature but no SigAlg")
	}
	return verifyValue(method, octets, value, certs)
}

// readRedirect returns the binding's parameters by name, their values still escaped, and what a signature covers.
func readRedirect(rawQuery string) (parameters map[string]string, octets []byte, err error) {
	signed := []string{"SAMLRequest", "SAMLResponse", "RelayState", "SigAlg"}
	parameters = map[string]string{}
	for pair := range strings.SplitSeq(rawQuery, "&") {
		name, value, _ := strings.Cut(pair, "=")
		// Names are read as net/url reads them, so that the caller sees no value that was not checked.
		name, _ = url.QueryUnescape(name)
		if _, twice := parameters[name]; twice && (name == "Signature" || slices.Contains(signed, name)) {
			return nil, nil, fmt.Errorf("the query has %s twice", name)
		}
		parameters[name] = value
	}
	_, request := parameters["SAMLRequest"]
	_, response := parameters["SAMLResponse"]
	if request == response {
		return nil, nil, errors.New("the query must have either SAMLRequest or SAMLResponse")
	}
	for _, name := range signed {
		if value, ok := parameters[name]; ok {
			octets = append(octets, "&"+name+"="+value...)
		}
	}
	return parameters, octets[1:], nil
}
