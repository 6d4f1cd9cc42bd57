package adapter

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// longestAnswer bounds what an adapter can make the check hold.
const longestAnswer = 1 << 20

// Line writes a question or an answer as an adapter sees it.
func Line(message any) string {
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(message) // both are plain structs
	return line.String()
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

func trim(line []byte) []byte { return bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))) }

// answerID says which question a line answers.
func answerID(line []byte) (int, error) {
	var envelope struct {
		ID json.RawMessage `json:"id"`
	}
	if json.Unmarshal(trim(line), &envelope) != nil || envelope.ID == nil {
		return 0, fmt.Errorf(`the adapter printed %.200q, which is no answer: write each answer as one line of JSON with the question's "id", `+
			"and everything else to standard error", trim(line))
	}
	// Some languages write every number with a fraction.
	var id float64
	if json.Unmarshal(envelope.ID, &id) != nil || id != math.Trunc(id) {
		return 0, strayAnswer(string(envelope.ID))
	}
	return int(id), nil
}

func strayAnswer(id any) error {
	return fmt.Errorf(`the adapter gave an answer with the id %.50s, which no open question has: give each question one answer, with the same "id"`, fmt.Sprint(id))
}

func read[A any](line []byte, id int) (answer A, err error) {
	answered, err := answerID(line)
	if err != nil {
		return answer, err
	}
	if answered != id {
		return answer, strayAnswer(answered)
	}
	err = json.Unmarshal(trim(line), &answer)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return answer, fmt.Errorf("the adapter's answer %.200q has a value of the wrong type: %q may not be a JSON %s", trim(line), mismatch.Field, mismatch.Value)
	}
	return answer, err
}
