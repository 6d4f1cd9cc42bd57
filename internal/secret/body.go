package secret

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// secretWords end the names of fields that hold a secret, in whatever letter case and with whatever separators.
var secretWords = []string{
	"password", "passwd", "pwd", "secret", "apikey", "accesskey", "secretkey", "privatekey",
	"accesstoken", "refreshtoken", "authtoken", "securitytoken", "softwarestatement", "clientassertion",
}

var separators = strings.NewReplacer("_", "", "-", "", ".", "")

func hasSecretWord(text string, has func(text, word string) bool) bool {
	text = separators.Replace(strings.ToLower(text))
	return slices.ContainsFunc(secretWords, func(word string) bool { return has(text, word) })
}

// fields find a name and its value: in JSON, as an XML element, as an HTML input, as an XML attribute, and as a XACML one.
var fields = []*regexp.Regexp{
	// Where a value is a list, an object, or in JSON that is misquoted or encoded twice, its end is uncertain, so all the rest goes.
	regexp.MustCompile(`(?is)(` + anySecretWord() + `)(?:"\s*:\s*([\[{].*)|(?:\\+"|')\s*:\s*(.+))`),
	regexp.MustCompile(`"([\w.-]+)"\s*:\s*(?:"((?:[^"\\]|\\.)*)|([^"\s,{}\[\]]+))`),
	regexp.MustCompile(`(?s)<([\w.:-]+)(?:\s[^<>]*[^/<>]|\s)?>((?:<!\[CDATA\[.*?(?:\]\]>|$)|[^<])+)`),
	regexp.MustCompile(`\sname="([\w.-]+)"[^<>]*\svalue="([^"]+)`),
	regexp.MustCompile(`\s([\w.:-]+)=(?:"([^"]+)|'([^']+))`),
	regexp.MustCompile(`AttributeId="([^"]+)"[^<>]*>\s*<[^<>]*AttributeValue[^<>]*>([^<]+)`),
}

func anySecretWord() string {
	var words []string
	for _, word := range secretWords {
		words = append(words, strings.Join(strings.Split(word, ""), `[_.-]?`))
	}
	return strings.Join(words, "|")
}

// Body masks the fields that have the name of a secret, such as client_secret or Password, in a form, JSON or XML.
// It tries every format, since a careless client labels its body wrongly.
func Body(body string) string {
	// The form comes first: a password in it may look like the start of JSON or markup.
	body = form(body)
	if !hasSecretWord(body, strings.Contains) {
		return body
	}
	for _, field := range fields {
		body = maskFields(body, field)
	}
	return body
}

// maskFields takes a pattern whose first group is the name, and whose match ends with the value in a later group.
func maskFields(body string, field *regexp.Regexp) string {
	return field.ReplaceAllStringFunc(body, func(match string) string {
		groups := field.FindStringSubmatch(match)
		if !hasSecretWord(groups[1], strings.HasSuffix) {
			return match
		}
		value := strings.Join(groups[2:], "")
		return strings.TrimSuffix(match, value) + mask(value)
	})
}

var formName = regexp.MustCompile(`^[\w.%;\[\]-]+$`)

// shortNames name a secret only as a whole, and only in a form or a query.
var shortNames = []string{"key", "token", "auth", "sig"}

func form(body string) string {
	pairs := strings.Split(body, "&")
	for i, pair := range pairs {
		key, value, found := strings.Cut(pair, "=")
		name, _ := url.QueryUnescape(key)
		if found && (slices.Contains(shortNames, strings.ToLower(name)) || hasSecretWord(name, strings.HasSuffix) && formName.MatchString(key)) {
			pairs[i] = key + "=" + mask(value)
		}
	}
	return strings.Join(pairs, "&")
}
