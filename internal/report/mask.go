package report

import (
	"regexp"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/secret"
)

// Hide names secrets, which are masked in all that is added from then on.
func (r *Report) Hide(secrets ...string) {
	r.secrets, r.hidden = append(r.secrets, secrets...), nil
}

func (r *Report) maskValues(evidence string) string {
	if r.hidden == nil {
		r.hidden = secret.Values(r.secrets...)
	}
	return r.hidden.Replace(evidence)
}

func (r *Report) maskText(sentence string) string { return secret.Text(r.maskValues(sentence)) }

var (
	httpStart = regexp.MustCompile(`^(HTTP/\d|[A-Z]+ (/|https?://))`)
	// restParameter matches a parameter of an authorization in the REST form, which is the question itself.
	restParameter = regexp.MustCompile(`(?i)^(uuID|mrss|IPAddress)=`)
)

// maskMessage takes an HTTP message, or a body alone.
func (r *Report) maskMessage(message string) string {
	message = secret.OwnTokens(r.maskValues(message))
	if !httpStart.MatchString(message) {
		return secret.Body(secret.Text(message))
	}
	end := strings.IndexAny(message+"\n", "\r\n")
	words := strings.Split(message[:end], " ")
	for i, word := range words {
		if page, query, found := strings.Cut(word, "?"); found {
			words[i] = secret.URL(page) + "?" + maskQuery(query)
		} else if strings.Contains(word, "://") {
			words[i] = secret.URL(word)
		}
	}
	return secret.Message(strings.Join(words, " ") + message[end:])
}

func maskQuery(query string) string {
	parameters := strings.Split(query, "&")
	for i, parameter := range parameters {
		if !restParameter.MatchString(parameter) {
			parameters[i] = secret.Mask
		}
	}
	return strings.Join(parameters, "&")
}
