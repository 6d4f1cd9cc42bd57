package app

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Op is the kind of a question.
type Op string

// The kinds of question.
const (
	// Launch ends the app and starts it again.
	Launch Op = "launch"
	// Login picks a provider.
	Login Op = "login"
	// Status looks at the app.
	Status Op = "status"
	// Play presses play, and waits for the result.
	Play Op = "play"
	// Logout signs out.
	Logout Op = "logout"
)

// Question is what the check asks an adapter.
type Question struct {
	ID int `json:"id"`
	Op Op  `json:"op"`
	// Fresh makes a [Launch] that of a newly installed app on a new device. Otherwise the app has what it stored.
	Fresh bool `json:"fresh,omitempty"`
	// MVPD is the provider of a [Login], and Resource what to [Play].
	MVPD     scenarios.MVPDID `json:"mvpd,omitempty"`
	Resource string           `json:"resource,omitempty"`
}

// MarshalJSON gives every launch its "fresh", so that an adapter need not allow for a missing key.
func (q Question) MarshalJSON() ([]byte, error) {
	type plain Question
	if q.Op != Launch {
		return json.Marshal(plain(q))
	}
	return json.Marshal(struct {
		plain
		Fresh bool `json:"fresh"`
	}{plain(q), q.Fresh})
}

// Answer is what the app did.
type Answer struct {
	// Unsupported declines a [Logout], or a [Launch] that is not fresh.
	Unsupported bool `json:"unsupported,omitempty"`
	// Code is the one that a [Login] puts on the screen, and URL what a [Login] or a [Logout] opens.
	Code string `json:"code,omitempty"`
	URL  string `json:"url,omitempty"`
	// SignedIn answers [Status]. Playing answers [Status], and says for [Play] whether this press started a stream.
	SignedIn bool `json:"signed_in,omitempty"`
	Playing  bool `json:"playing,omitempty"`
	// Shown and Text are what the viewer sees after a [Play] that did not play. Both may be left out.
	Shown Screen `json:"shown,omitempty"`
	Text  string `json:"text,omitempty"`
}

// Screen is what an app shows in place of a stream.
type Screen string

// The screens.
const (
	ShownDenied   Screen = "denied"
	ShownParental Screen = "parental"
	ShownLogin    Screen = "login"
	ShownError    Screen = "error"
)

func (r *run) ask(q Question) Answer { return r.await(r.adapter.Send(r.Ctx, q), r.config.Timeout) }

// await stops the run if the answer does not come in time, or does not fit its question.
func (r *run) await(c *adapter.Call[Question, Answer], patience time.Duration) Answer {
	answer, err := c.Wait(r.Ctx, patience)
	if errors.Is(err, adapter.ErrStalled) {
		err = fmt.Errorf("%w question %d, %s, for %s: it must write one line for each question, and flush its output. If the app is only slow, raise --timeout",
			adapter.ErrStalled, c.ID, c.Question.Op, time.Since(c.Sent).Round(time.Second))
	}
	r.Must(err)
	switch q := c.Question; {
	case answer.Unsupported && q.Op != Logout && (q.Op != Launch || q.Fresh):
		r.Must(fmt.Errorf("the adapter does not support %s, without which nothing can be judged", q.Op))
	case !slices.Contains([]Screen{"", ShownDenied, ShownParental, ShownLogin, ShownError}, answer.Shown):
		r.Must(fmt.Errorf(`the adapter gave %.100q as "shown": give denied, parental, login or error, or leave it out`, answer.Shown))
	case q.Op != Status:
		r.evidence = append(r.evidence, report.Message{Title: "Question and answer", Text: adapter.Line(c.Question) + adapter.Line(answer)})
	}
	return answer
}
