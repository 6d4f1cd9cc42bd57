package report

import "time"

// Document is a report as --json prints it.
type Document struct {
	Title        string    `json:"title"`
	Subject      string    `json:"subject"`
	Started      time.Time `json:"started"`
	Seconds      float64   `json:"seconds"`
	Passed       bool      `json:"passed"`
	Stopped      string    `json:"stopped,omitempty"`
	Summary      string    `json:"summary"`
	Unjudged     []string  `json:"unjudged,omitempty"`
	SkippedRules []string  `json:"skipped_rules"`
	Counts       counts    `json:"counts"`
	Cases        []Case    `json:"cases"`
	Rules        []Rule    `json:"rules"`
	Facts        []Fact    `json:"facts,omitempty"`
	NotChecked   []string  `json:"not_checked,omitempty"`
}

// Document returns the report for encoding as JSON. Its cases and rules are never null.
func (r *Report) Document() Document {
	return Document{
		Title: r.Title, Subject: r.Subject, Started: r.Started.UTC(), Seconds: r.Took.Round(time.Millisecond).Seconds(),
		Passed: r.Passed(), Stopped: r.Stopped, Summary: r.Summary(), Unjudged: r.Unjudged, SkippedRules: r.skippedRules(), Counts: count(r.Cases),
		Cases: append([]Case{}, r.Cases...), Rules: append([]Rule{}, r.Rules...), Facts: r.Facts, NotChecked: r.NotChecked,
	}
}
