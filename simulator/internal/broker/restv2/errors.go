package restv2

import (
	"cmp"
	"fmt"
	"html"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

type errorBody struct {
	Action  broker.Action       `json:"action"`
	Status  int                 `json:"status"`
	Code    scenarios.ErrorCode `json:"code,omitempty"`
	Message string              `json:"message"`
	Details string              `json:"details,omitempty"`
	HelpURL string              `json:"helpUrl,omitempty"`
	Trace   client.Trace        `json:"trace,omitempty"`
}

type clientErrorBody struct {
	Error       scenarios.ErrorCode `json:"error"`
	Description string              `json:"error_description"`
}

// HintHeader tells a developer what exactly went wrong. An error's details cannot, since apps show them to viewers.
const HintHeader = "Mvpdsim-Hint"

// hint adds a cause to an answer's headers: in ASCII, and within what proxies allow for headers.
func hint(header http.Header, cause string) {
	const longest, most = 600, 3
	var ascii strings.Builder
	for _, r := range cause {
		if r >= ' ' && r < unicode.MaxASCII {
			ascii.WriteRune(r)
		} else {
			ascii.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	value := broker.Clip(ascii.String(), longest)
	if given := header[HintHeader]; value != "" && len(given) < most && !slices.Contains(given, value) {
		header.Add(HintHeader, value)
	}
}

// describe gives the body of an error. The journal gets the first of a call.
func describe(c *Call, e *broker.Error) *errorBody {
	meaning := broker.Meanings[e.Code]
	hint(c.Header(), e.Cause)
	if !c.inBrowser {
		c.noteOutcome(c.caller.MVPD, "error:"+string(e.Code))
	}
	if c.Entry.Error == "" {
		c.Entry.Error, c.Entry.Action, c.Entry.Note = e.Code, client.ErrorAction(meaning.Action), cmp.Or(strings.TrimSpace(e.Cause+" "+e.Message), meaning.Message)
	}
	return &errorBody{
		Action: cmp.Or(meaning.Action, broker.ActionRegister), Status: meaning.Status, Code: e.Code, Message: meaning.Message, Details: e.Message,
		HelpURL: c.Site.BrowserURL(c.Request) + HelpPath + string(e.Code), Trace: c.Entry.Trace,
	}
}

func refuse(c *Call, e *broker.Error) {
	body := describe(c, e)
	c.App.TokenExpired = e.TokenExpired
	switch {
	case c.inBrowser:
		c.Answer(body.Status, htmlType, page(body.Message, cmp.Or(e.Cause, e.Message), "Code: "+string(body.Code), "Trace: "+string(body.Trace)))
	case broker.Meanings[e.Code].Action == "" && (c.Endpoint == scenarios.EndpointRegister || c.Endpoint == scenarios.EndpointToken):
		_ = answer(c, body.Status, clientErrorBody{body.Code, c.Entry.Note}) // text always encodes
	default:
		c.Entry.Action = client.ErrorAction(body.Action)
		_ = answer(c, body.Status, body) // text always encodes
	}
}

// RefuseRoute answers a call to no route of the API, in the shape of its errors. No code is published for that.
func RefuseRoute(w http.ResponseWriter, status int, detail string) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	hint(w.Header(), detail)
	body := errorBody{Action: broker.ActionNone, Status: status, Message: http.StatusText(status) + ": " + detail}
	_ = answer(w, status, body) // a client that has left is owed nothing
}

const htmlType = "text/html; charset=utf-8"

func page(title string, paragraphs ...string) []byte {
	text := fmt.Appendf(nil, "<!DOCTYPE html>\n<html lang=\"en\">\n<title>%[1]s</title>\n<h1>%[1]s</h1>\n", html.EscapeString(title))
	for _, paragraph := range paragraphs {
		text = fmt.Appendf(text, "<p>%s</p>\n", html.EscapeString(paragraph))
	}
	return append(text, "</html>\n"...)
}

// HelpPath is where an error's helpUrl starts. The code follows.
const HelpPath = "/broker/errors/"

// Help serves the page of an error code.
func Help(w http.ResponseWriter, code scenarios.ErrorCode) {
	meaning, known := broker.Meanings[code]
	if !known {
		http.Error(w, "the broker has no such error code", http.StatusNotFound)
		return
	}
	place := "It refuses the whole call."
	if meaning.OfDecision {
		place = "On authorize and preauthorize it stands on a decision, inside an HTTP 200."
	}
	w.Header().Set("Content-Type", htmlType)
	_, _ = w.Write(page(string(code), meaning.Message, // a client that has left is owed nothing
		fmt.Sprintf("Status %d, action %s. %s", meaning.Status, cmp.Or(meaning.Action, broker.ActionRegister), place),
		"The header "+HintHeader+" says what exactly went wrong. GET /_sim/journal?trace=TRACE shows the call, and what the broker asked the MVPD.",
		"A fault causes this error on demand: {fail: {kind: error, code: "+string(code)+"}}"))
}
