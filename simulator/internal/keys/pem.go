package keys

import (
	"bytes"
	"crypto"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
)

const (
	certificateBlock = "CERTIFICATE"
	keyBlock         = "PRIVATE KEY"
)

func encode(key crypto.PrivateKey, chain ...[]byte) ([]byte, error) {
	der, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return nil, fmt.Errorf("encoding a key: %w", err)
	}
	text := pem.EncodeToMemory(&pem.Block{Type: keyBlock, Bytes: der})
	for _, certificate := range chain {
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: certificate})...)
	}
	return text, nil
}

func decode(text []byte) (tls.Certificate, error) {
	// Joining two files can leave a byte order mark, or no line break, where they meet.
	text = bytes.ReplaceAll(text, []byte("\ufeff"), nil)
	text = bytes.ReplaceAll(text, []byte("-----BEGIN"), []byte("\n-----BEGIN"))
	loaded, err := tls.X509KeyPair(text, text)
	switch {
	case err == nil:
	case bytes.Contains(text, []byte("ENCRYPTED")):
		err = errors.New("the key is encrypted (`openssl pkey` removes the passphrase)")
	case bytes.Count(text, []byte(keyBlock+"-----")) < 2:
		err = errors.New("no whole PEM block holds a private key")
	case !bytes.Contains(text, []byte("-----END "+certificateBlock)):
		err = errors.New("no whole PEM block holds a certificate, which belongs in the same file as its key")
	}
	return loaded, err
}
