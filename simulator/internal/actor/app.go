package actor

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// hintHeader is where the simulator's broker tells a developer the cause of an error.
const hintHeader = "Mvpdsim-Hint"

// App calls a broker, as a programmer's app does. The link's Header describes its device.
type App struct {
	Link
	// Base is the broker's URL.
	Base string
	// Client must be kept for as long as the app's logins are, since a profile belongs to its client.
	Client *Client
}

// Client is an app's registration. Empty its AccessToken to have [App.Connect] get a new one.
type Client struct {
	SoftwareStatement string `json:"-"`
	ID                string `json:"client_id"`
	Secret            string `json:"client_secret"`
	AccessToken       string `json:"access_token"`
}

// Refusal is an error of REST API V2, for a whole call or for one resource.
type Refusal struct {
	Code    scenarios.ErrorCode `json:"code"`
	Message string              `json:"message"`
	Details string              `json:"details"`
	Action  string              `json:"action"`
	// Hint is the cause that the broker gave in a header.
	Hint string `json:"-"`
}

// Text is what the refusal says beside its code.
func (r *Refusal) Text() string {
	return strings.TrimSpace(r.Message + " " + cmp.Or(r.Details, r.Hint))
}

func (r *Refusal) Error() string {
	if r.Text() == "" {
		return string(r.Code)
	}
	return string(r.Code) + " (" + r.Text() + ")"
}

// NextAction is what the broker tells an app to do for a login or a logout.
type NextAction struct {
	Name   string `json:"actionName"`
	Reason string `json:"reasonType"`
	Code   string `json:"code"`
	URL    string `json:"url"`

	AuthenticationRequest struct {
		Request string `json:"request"`
	} `json:"authenticationRequest"`
}

// Decision is the broker's answer for one resource. Its times are in milliseconds since 1970.
type Decision struct {
	Authorized bool             `json:"authorized"`
	Source     scenarios.Source `json:"source"`
	NotBefore  int64            `json:"notBefore"`
	NotAfter   int64            `json:"notAfter"`
	Error      *Refusal         `json:"error"`
}

// Reply is the answer to a call of REST API V2. Each call fills in its own part.
type Reply struct {
	NextAction
	Decisions []Decision                           `json:"decisions"`
	Profiles  map[scenarios.MVPDID]json.RawMessage `json:"profiles"`
	Logouts   map[scenarios.MVPDID]NextAction      `json:"logouts"`
}

// Connect registers the client unless it has credentials, and gets an access token unless it has one.
func (a *App) Connect(ctx context.Context) error {
	if a.Client.ID == "" {
		if err := a.fetch(ctx, Register(a.Client.SoftwareStatement), a.Client); err != nil {
			return err
		}
	}
	if a.Client.AccessToken != "" {
		return nil
	}
	return a.fetch(ctx, Token(a.Client.ID, a.Client.Secret), a.Client)
}

// Call makes a call of a [Programmer] with the client's access token, after [App.Connect]. Beside the
// errors of the link, it returns a [*Refusal], a [StatusError] or an [UnreadableError].
func (a *App) Call(ctx context.Context, call Request) (reply Reply, err error) {
	if err := a.Connect(ctx); err != nil {
		return reply, err
	}
	call.Header = call.Header.Clone()
	call.Header.Set("Authorization", "Bearer "+a.Client.AccessToken)
	err = a.fetch(ctx, call, &reply)
	return reply, err
}

func (a *App) fetch(ctx context.Context, call Request, into any) error {
	call.URL = a.Base + call.URL
	x, err := a.Send(ctx, call)
	if err != nil {
		return err
	}
	if x.Status < http.StatusMultipleChoices {
		if json.Unmarshal(x.Body, into) != nil {
			return UnreadableError{errors.New("the answer is not the broker's JSON")}
		}
		return nil
	}
	var refusal struct {
		Refusal
		// Registration has an error format of its own.
		OAuthCode scenarios.ErrorCode `json:"error"`
	}
	if json.Unmarshal(x.Body, &refusal) != nil || cmp.Or(refusal.Code, refusal.OAuthCode) == "" {
		return StatusError(x.Status)
	}
	refusal.Code, refusal.Hint = cmp.Or(refusal.Code, refusal.OAuthCode), x.Header.Get(hintHeader)
	return &refusal.Refusal
}
