package keys

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"time"
)

const (
	signingBits = 2048
	// minimumBits is the smallest key that crypto/rsa signs with.
	minimumBits = 1024
	// backdating lets a client whose clock is behind accept a new certificate.
	backdating   = 48 * time.Hour
	organization = "mvpdsim"
)

// Pair is an RSA key, ready to sign with, and its certificate. Callers share it and must not change it.
type Pair struct {
	Key         *rsa.PrivateKey
	Certificate *x509.Certificate
}

// CertificatePEM returns the certificate alone, for a client to pin.
func (p Pair) CertificatePEM() []byte {
	return pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: p.Certificate.Raw})
}

func newPair() (Pair, error) {
	key, err := rsa.GenerateKey(rand.Reader, signingBits)
	if err != nil {
		return Pair{}, fmt.Errorf("making a signing key: %w", err)
	}
	template := &x509.Certificate{
		Subject:               pkix.Name{Organization: []string{organization}, CommonName: "mvpdsim signing (tests only)"},
		NotBefore:             time.Now().Add(-backdating),
		NotAfter:              time.Now().AddDate(20, 0, 0),
		BasicConstraintsValid: true,
	}
	certificate, err := issue(template, template, key, key)
	return Pair{Key: key, Certificate: certificate}, err
}

// issue certifies key as the template says, in the name of the issuer.
func issue(template, issuer *x509.Certificate, key, issuerKey crypto.PrivateKey) (*x509.Certificate, error) {
	public := key.(crypto.Signer).Public() // each kind that crypto/tls reads is a Signer
	der, err := x509.CreateCertificate(rand.Reader, template, issuer, public, issuerKey)
	if err != nil {
		return nil, fmt.Errorf("making the certificate %q: %w", template.Subject.CommonName, err)
	}
	return x509.ParseCertificate(der)
}

func (s *Store) readPair() (Pair, error) {
	loaded, err := s.read(signingFile)
	if err != nil {
		return Pair{}, err
	}
	key, ok := loaded.PrivateKey.(*rsa.PrivateKey)
	if !ok {
		return Pair{}, s.unusable(signingFile, fmt.Errorf("the key is %s, and signing needs RSA", loaded.Leaf.PublicKeyAlgorithm))
	}
	if bits := key.N.BitLen(); bits < minimumBits {
		return Pair{}, s.unusable(signingFile, fmt.Errorf("the key has %d bits, and signing needs at least %d", bits, minimumBits))
	}
	return Pair{Key: key, Certificate: loaded.Leaf}, nil
}
