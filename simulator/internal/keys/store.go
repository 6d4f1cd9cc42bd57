// Package keys makes the simulator's keys on first need, and keeps them in memory or in a folder.
//
// The folder holds plain PEM files, each a private key together with its certificate, so that a
// crash can never part the two:
//
//	signing.pem          the RSA key that signs SAML messages and media tokens
//	tls.pem              the key of the TLS listener, with its chain
//	tls-authority.pem    the key of the CA that signs tls.pem
//	tls-self-signed.pem  what tls.pem held before the folder had a CA; it is never read
//
// They are written atomically, as PKCS #8, with mode 0600 in a folder of mode 0700. Users may bring
// their own: the blocks in any order (of several certificates, the key's own comes first), the key
// unencrypted in PKCS #1, PKCS #8 or SEC 1, with a byte order mark, CRLF or text between the blocks.
// Other files in the folder are ignored. signing.pem is never replaced; tls.pem only if the simulator
// made it, and it has expired, or lacks a host or a CA.
package keys

import (
	"crypto"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

const (
	signingFile    = "signing.pem"
	tlsFile        = "tls.pem"
	authorityFile  = "tls-authority.pem"
	selfSignedFile = "tls-self-signed.pem"
)

// Store hands out keys. It is safe for concurrent use, and a failure is tried again at the next call.
type Store struct {
	dir string
	// Stranger returns a pair that looks like the signing pair but that nobody trusts. It is never saved.
	Stranger func() (Pair, error)

	mu      sync.Mutex
	signing Pair
	// unsaved stands in for the files when there is no folder.
	unsaved map[string]tls.Certificate
}

// Open returns the store kept in dir, or in memory if dir is empty. It makes no key, but checks now
// all that could go wrong later: what the folder holds, and that a missing signing key can be saved.
func Open(dir string) (s *Store, err error) {
	s = &Store{dir: dir, Stranger: sync.OnceValues(newPair), unsaved: map[string]tls.Certificate{}}
	if dir == "" {
		return s, nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the keys folder %s: %w", dir, err)
	}
	if s.signing, err = s.readPair(); errors.Is(err, fs.ErrNotExist) {
		if err := checkWritable(dir); err != nil {
			return nil, fmt.Errorf("the keys folder %s has no %s and cannot be written: %w", dir, signingFile, err)
		}
	} else if err != nil {
		return nil, err
	}
	if _, err := s.read(tlsFile); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return s, nil
}

// Signing returns the pair that the simulator signs with.
func (s *Store) Signing() (Pair, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.signing.Key != nil {
		return s.signing, nil
	}
	made, err := newPair()
	if err != nil {
		return Pair{}, err
	}
	unlock := s.lock(signingFile)
	defer unlock()
	// Another process may have saved its key meanwhile, and then that one counts.
	if _, err := os.Lstat(s.path(signingFile)); s.dir == "" || errors.Is(err, fs.ErrNotExist) {
		if _, err := s.write(signingFile, made.Key, made.Certificate.Raw); err != nil {
			return Pair{}, err
		}
	}
	s.signing, err = s.readPair()
	return s.signing, err
}

func (s *Store) path(file string) string { return filepath.Join(s.dir, file) }

func (s *Store) read(file string) (tls.Certificate, error) {
	if kept, found := s.unsaved[file]; found {
		return kept, nil
	}
	if s.dir == "" {
		return tls.Certificate{}, fs.ErrNotExist
	}
	text, err := os.ReadFile(s.path(file))
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("cannot read a key: %w", err)
	}
	loaded, err := decode(text)
	if err != nil {
		return loaded, s.unusable(file, err)
	}
	return loaded, nil
}

// write replaces a file, and returns what it now holds.
func (s *Store) write(file string, key crypto.PrivateKey, chain ...[]byte) (tls.Certificate, error) {
	text, err := encode(key, chain...)
	if err == nil && s.dir == "" {
		s.unsaved[file], err = decode(text)
	} else if err == nil {
		err = save(s.path(file), text)
	}
	if err != nil {
		return tls.Certificate{}, fmt.Errorf("cannot save %s: %w", s.path(file), err)
	}
	return s.read(file)
}

func (s *Store) unusable(file string, cause error) error {
	return fmt.Errorf("%s: %w; mend the file, or remove it to have a new key made", s.path(file), cause)
}
