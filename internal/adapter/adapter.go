// Package adapter is how a check reaches the code under test. It carries questions, as JSON, to a program or a URL
// that wraps someone's broker, and holds the address of a [PDP].
package adapter

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// longestAnswer bounds what an adapter can make the check hold.
const longestAnswer = 1 << 20

// Transport takes one question to an adapter, and returns its answer.
type Transport interface {
	Exchange(ctx context.Context, question []byte) ([]byte, error)
	Close()
}

// Ask puts a question that has an "id", and reads the answer that has the same.
func Ask[Answer, Question any](ctx context.Context, transport Transport, id int, question Question) (answer Answer, err error) {
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(question); err != nil {
		return answer, err
	}
	got, err := transport.Exchange(ctx, ascii(line.String()))
	if err != nil {
		return answer, err
	}
	return read[Answer](got, id)
}

func read[Answer any](line []byte, id int) (answer Answer, err error) {
	line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
	var envelope struct {
		ID json.RawMessage `json:"id"`
	}
	if json.Unmarshal(line, &envelope) != nil || envelope.ID == nil {
		return answer, fmt.Errorf(`the adapter printed %.200q, which is no answer: write each answer as one line of JSON with the question's "id", `+
			"and everything else to standard error", line)
	}
	var answered float64
	if json.Unmarshal(envelope.ID, &answered) != nil || answered != float64(id) {
		return answer, fmt.Errorf(`the adapter answered question %d with the id %.50s: give each question one answer, with the same "id"`, id, envelope.ID)
	}
	if json.Unmarshal(line, &answer) != nil {
		return answer, fmt.Errorf("the adapter's answer %.200q has a value of the wrong type: "+
			`write one such as {"id": %d, "results": [{"outcome": "permit", "logged": true}]}, or for consume {"id": %[2]d, "accepted": true}`, line, id)
	}
	return answer, nil
}

// ascii escapes the rest of JSON's characters, so that an adapter reads them right in any locale.
func ascii(encoded string) (escaped []byte) {
	for _, r := range encoded {
		if r < utf8.RuneSelf {
			escaped = append(escaped, byte(r))
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
	}
	return escaped
}
