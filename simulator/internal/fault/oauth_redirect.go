package fault

import (
	"crypto/rand"
	"net/url"
)

// This file has the kinds that spoil the parameters with which an OAuth login returns to its client.

func wrongState(parameters url.Values) { parameters.Set("state", rand.Text()) }

func missingState(parameters url.Values) { parameters.Del("state") }

// badCode sends a code that the MVPD never issued.
func badCode(parameters url.Values) { parameters.Set("code", rand.Text()) }
