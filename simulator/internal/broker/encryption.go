package broker

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/sha256"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Encrypts reports whether the application in force gets an attribute encrypted.
func (s *Settings) Encrypts(attribute string) bool {
	a := s.Application
	return a != nil && (containsFold(a.Encrypt, attribute) || s.Sensitive(attribute) && a.Key() != nil)
}

// Sensitive reports whether an attribute may never be given plain. The real service treats the zip so.
func (s *Settings) Sensitive(attribute string) bool { return attribute == "zip" && !s.PlainZip }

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
