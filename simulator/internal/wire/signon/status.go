package signon

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Status is what Apple's framework says of the viewer.
type Status struct {
	Access    scenarios.AccessStatus
	MappingID string
	// Expires is zero when the status does not say.
	Expires Moment
}

// Expired is also true for a status that does not say when it expires.
func (s Status) Expired(now Moment) bool { return now.reached(s.Expires) }

type statusJSON struct {
	Permission struct {
		Access scenarios.AccessStatus `json:"accessStatus"`
	} `json:"frameworkPermissionInfo"`
	Provider struct {
		ID string `json:"id"`
		// Expires is published as a string, and apps also send a number.
		Expires json.RawMessage `json:"expirationDate"`
	} `json:"frameworkProviderInfo"`
	SimulatedExpiry time.Time `json:"mvpdsimExpires,omitzero"`
}

// JSON returns what the header holds in base64.
func (s Status) JSON() ([]byte, error) {
	var j statusJSON
	j.Permission.Access, j.Provider.ID, j.SimulatedExpiry = s.Access, s.MappingID, s.Expires.Simulated.UTC()
	j.Provider.Expires = strconv.AppendQuote(nil, strconv.FormatInt(s.Expires.Real.UnixMilli(), 10))
	return json.Marshal(j)
}

// ReadStatus reads the header's JSON. It returns the zero Status for a text that is none.
func ReadStatus(text []byte) Status {
	var j statusJSON
	if len(text) > longestHeader || json.Unmarshal(text, &j) != nil {
		return Status{}
	}
	s := Status{Access: j.Permission.Access, MappingID: j.Provider.ID}
	// An app that multiplies a date's seconds by 1000 sends a fraction.
	whole, _, _ := strings.Cut(strings.Trim(string(j.Provider.Expires), `"`), ".")
	if milliseconds, err := strconv.ParseInt(whole, 10, 64); err == nil {
		s.Expires = Moment{time.UnixMilli(milliseconds), j.SimulatedExpiry}
	}
	return s
}
