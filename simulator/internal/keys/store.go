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
	dir               string
	signing, stranger lazyPair

	tlsMu sync.Mutex
	// unsaved stands in for the TLS files when there is no folder.
	unsaved map[string][]byte
}

// Open returns the store kept in dir, or in memory if dir is empty. It makes no key, but checks now
// all that could go wrong later: what the folder holds, and that a missing signing key can be saved.
func Open(dir string) (*Store, error) {
	s := &Store{dir: dir, unsaved: map[string][]byte{}}
	if dir == "" {
		return s, nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot make the keys folder %s: %w", dir, err)
	}
	pair, err := readPair(s.path(signingFile))
	switch {
	case err == nil:
		s.signing.pair = pair
	case errors.Is(err, fs.ErrNotExist):
		if err := checkWritable(dir); err != nil {
			return nil, fmt.Errorf("the keys folder %s has no %s and cannot be written: %w", dir, signingFile, err)
		}
	default:
		return nil, err
	}
	if _, err := readKeyFile(s.path(tlsFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return s, nil
}

// Signing returns the pair that the simulator signs with.
func (s *Store) Signing() (Pair, error) {
	return s.signing.get(func() (Pair, error) {
		if s.dir == "" {
			return newPair()
		}
		path := s.path(signingFile)
		if pair, err := readPair(path); !errors.Is(err, fs.ErrNotExist) {
			return pair, err
		}
		pair, err := newPair()
		if err != nil {
			return Pair{}, err
		}
		unlock := lock(path)
		defer unlock()
		// Another process may have saved its key meanwhile, and then that one counts.
		if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
			_, err = s.write(signingFile, pair.Key, pair.Certificate.Raw)
			return pair, err
		}
		return readPair(path)
	})
}

// Stranger returns a pair that looks like the signing pair but that nobody trusts. It is never saved.
func (s *Store) Stranger() (Pair, error) {
	return s.stranger.get(newPair)
}

func (s *Store) path(name string) string {
	return filepath.Join(s.dir, name)
}

// lazyPair differs from sync.OnceValues in that it does not remember a failure.
type lazyPair struct {
	mu   sync.Mutex
	pair Pair
}

func (l *lazyPair) get(obtain func() (Pair, error)) (Pair, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.pair.Key == nil {
		pair, err := obtain()
		if err != nil {
			return Pair{}, err
		}
		l.pair = pair
	}
	return l.pair, nil
}
