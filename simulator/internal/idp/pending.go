package idp

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"time"
)

// Hold keeps the encoded parameters of a request that waits at the login form, and returns their handle.
// The same parameters get the same handle, so that a form shown again takes no more room.
func (p *Provider) Hold(parameters string) string {
	sum := sha256.Sum256([]byte(parameters))
	handle := hex.EncodeToString(sum[:16])
	p.pending.Put(handle, strings.Clone(parameters), time.Time{})
	return handle
}

// Held returns the parameters behind a handle, unless they have been forgotten.
func (p *Provider) Held(handle string) (string, bool) { return p.pending.Get(handle) }
