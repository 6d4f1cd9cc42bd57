package broker

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/sha256"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Secrecy is how an attribute stands in a profile.
type Secrecy int

// An attribute is plain, encrypted for the application's certificate, or left out for want of one.
const (
	Plain Secrecy = iota
	Encrypted
	Withheld
)

// SecrecyOf says how an attribute stands in the profiles of the application in force. The real service never gives a zip plain.
func (s *Settings) SecrecyOf(attribute string) Secrecy {
	switch {
	case s.Application != nil && containsFold(s.Application.Encrypt, attribute):
		return Encrypted
	case attribute != "zip" || s.PlainZip:
		return Plain
	case s.Application != nil && s.Application.Key() != nil:
		return Encrypted
	}
	return Withheld
}

// Encrypt encrypts an attribute's value for the certificate of the application in force.
func (s *Settings) Encrypt(attribute string, value []byte) (encrypted []byte, err error) {
	key := s.Application.Key()
	switch padding := s.Application.Padding; {
	case key == nil:
		return nil, Fail(NoCertificate, "The application %s encrypts %.100s, and has no certificate.", s.Application.ServiceProvider, attribute)
	case padding == scenarios.PaddingOAEPSHA1:
		encrypted, err = rsa.EncryptOAEP(sha1.New(), rand.Reader, key, value, nil)
	case padding == scenarios.PaddingOAEPSHA256:
		encrypted, err = rsa.EncryptOAEP(sha256.New(), rand.Reader, key, value, nil)
	default:
		encrypted, err = rsa.EncryptPKCS1v15(rand.Reader, key, value) //nolint:staticcheck // it is what apps decrypt, with openssl's and Java's default
	}
	if err != nil {
		return nil, Fail(NoCertificate, "The %d bytes of %.100s cannot be encrypted for a key of %d bits: %v.", len(value), attribute, key.N.BitLen(), err)
	}
	return encrypted, nil
}
