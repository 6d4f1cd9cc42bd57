package keys

import (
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
	now := time.Now()
	template := &x509.Certificate{
		Subject:               pkix.Name{Organization: []string{organization}, CommonName: "mvpdsim signing (tests only)"},
		NotBefore:             now.Add(-backdating),
		NotAfter:              now.AddDate(20, 0, 0),
		BasicConstraintsValid: true,
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return Pair{}, fmt.Errorf("making a signing certificate: %w", err)
	}
	certificate, err := x509.ParseCertificate(der)
	if err != nil {
		return Pair{}, fmt.Errorf("reading the new signing certificate: %w", err)
	}
	return Pair{Key: key, Certificate: certificate}, nil
}

func readPair(path string) (Pair, error) {
	loaded, err := readKeyFile(path)
	if err != nil {
		return Pair{}, err
	}
	key, ok := loaded.PrivateKey.(*rsa.PrivateKey)
	if !ok {
		return Pair{}, unusable(path, fmt.Errorf("the key is %s, and signing needs RSA", loaded.Leaf.PublicKeyAlgorithm))
	}
	if bits := key.N.BitLen(); bits < minimumBits {
		return Pair{}, unusable(path, fmt.Errorf("the key has %d bits, and signing needs at least %d", bits, minimumBits))
	}
	return Pair{Key: key, Certificate: loaded.Leaf}, nil
}
