package xacml

import (
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func declaration(label string) string { return `<?xml version="1.0" encoding="` + label + `"?>` + "\n" }

func checkReadsAs(t *testing.T, id, prolog string, e encoding.Encoding, contentType string) {
	t.Helper()
	body, err := e.NewEncoder().Bytes([]byte(edit(prolog+requestFor(id), "\n", "\r\n")))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := readRequest(body, contentType); err != nil || !reflect.DeepEqual(got, aliceAsks(Resource{ID: id})) {
		t.Fatalf("%v after %q as %q: %+v, %v", e, prolog, contentType, got, err)
	}
}

func TestSavedRequestsReadTheSame(t *testing.T) {
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, prolog := range []string{"", declaration("UTF-8"), "\n\n" + declaration("utf-16"), declaration("ISO-8859-1"), declaration("windows-1252")} {
			for _, contentType := range []string{"", "nonsense;;", "text/xml; charset=utf-8", `application/xml; charset="ISO-8859-1"`} {
				checkReadsAs(t, "Télé “Ñ” €", prolog, e, contentType)
			}
		}
	}
}

func TestLabelsChooseAmongLegacyEncodings(t *testing.T) {
	checkReadsAs(t, "Кино", "<?xml version='1.0' encoding = 'koi8-r'?>", charmap.KOI8R, "")
	checkReadsAs(t, "Télé", declaration("latin-1"), charmap.ISO8859_1, "")
	checkReadsAs(t, "€", "", charmap.ISO8859_15, "text/xml;charset=iso-8859-15")
}

func TestUndecodableText(t *testing.T) {
	for doc, want := range map[string]string{
		declaration("klingon") + requestFor("\xe9"): `line 1: the encoding "klingon" is not known`,
		byteOrderMark + requestFor("\xe9"):          "line 1: line 3 is not UTF-8",
	} {
		if _, err := readRequest([]byte(doc), ""); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestUTF8IsNotCopied(t *testing.T) {
	body := []byte(requestFor("Télé"))
	if text, err := DecodeText(body, "text/xml"); err != nil || len(text) != len(body) || &text[0] != &body[0] {
		t.Errorf("got another slice, or the error %v", err)
	}
}
