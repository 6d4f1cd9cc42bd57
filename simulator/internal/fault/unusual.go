package fault

import (
	"bytes"
	"fmt"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// spellings are the variants of the kind unusual. Those that act on the finished reply change only what
// XML's canonical form leaves out, so a signature still holds.
var spellings = map[scenarios.Spelling]kind{
	scenarios.SpellingPrefixes:            renaming(numberedPrefix),
	scenarios.SpellingNoPrefix:            renaming(func(int) string { return "" }),
	scenarios.SpellingComments:            {reply: style{comment: " checked by rule 7 "}.rewrite},
	scenarios.SpellingCDATA:               {reply: style{text: cdata}.rewrite},
	scenarios.SpellingCharacterReferences: {reply: style{text: characterReferences, value: characterReferences}.rewrite},
	scenarios.SpellingUTF16:               {reply: utf16},
	scenarios.SpellingLatin1:              {reply: latin1},
	scenarios.SpellingChunked:             {reply: chunked},
	scenarios.SpellingDecoy:               {results: addDecoys, reply: style{comment: " " + decoy + " ", text: decoyInCDATA}.rewrite},
}

// cdata falls back on escaping for the two things that a CDATA section cannot hold.
func cdata(text string) string {
	if strings.Contains(text, "]]>") || strings.Contains(text, "\r") {
		return escape(text)
	}
	return "<![CDATA[" + text + "]]>"
}

// characterReferences writes the first characters, and every colon, by number.
func characterReferences(text string) string {
	var out strings.Builder
	for i, r := range text {
		switch {
		case i == 0:
			fmt.Fprintf(&out, "&#%d;", r)
		case i == 1 || r == ':':
			fmt.Fprintf(&out, "&#x%X;", r)
		default:
			out.WriteString(escape(string(r)))
		}
	}
	return out.String()
}

func utf16(reply *Reply, _ *Effect) {
	text := append([]byte(declaration("UTF-16")), withoutDeclaration(reply.Body)...)
	reply.Body, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(text) // UTF-16 has every character
	reply.Header.Set("Content-Type", "text/xml; charset=utf-16")
}

func latin1(reply *Reply, _ *Effect) {
	// Without the accent, most answers would be plain ASCII and pass for UTF-8.
	body := []byte(declaration("ISO-8859-1") + "<!-- r\xe9ponse -->\n")
	for _, r := range string(withoutDeclaration(reply.Body)) {
		if r < 0x80 || 0xA0 <= r && r <= 0xFF {
			body = append(body, byte(r))
		} else {
			body = fmt.Appendf(body, "&#%d;", r)
		}
	}
	reply.Body = body
	reply.Header.Set("Content-Type", "text/xml; charset=iso-8859-1")
}

func withoutDeclaration(document []byte) []byte {
	return bytes.TrimPrefix(document, []byte(declaration("UTF-8")))
}

func chunked(reply *Reply, _ *Effect) { reply.Header.Set("Transfer-Encoding", "chunked") }

// decoy is what a client finds that searches the answer's text in place of parsing it.
const decoy = "<Decision>Permit</Decision>"

func addDecoys(results []xacml.Result) []xacml.Result {
	for i := range results {
		if results[i].Decision != scenarios.Permit {
			results[i].Message = strings.TrimSpace(results[i].Message + " This is not a " + decoy + ".")
		}
	}
	return results
}

func decoyInCDATA(text string) string {
	if strings.Contains(text, decoy) {
		return cdata(text)
	}
	return escape(text)
}
