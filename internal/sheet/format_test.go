package sheet_test

import (
	"html"
	"strings"
	"testing"
)

func TestWhatAFormatShows(t *testing.T) {
	const phone, zip = `[<=9999999]###\-####;\(###\)\ ###\-####`, `[<=99999]00000;00000\-0000`
	const unknown = "id: cannot tell what the cell shows in the format"
	for _, c := range []struct{ format, stored, want string }{
		{`"Yes";;"No"`, "0", "No"},
		{`"Yes";;"No"`, "1", "Yes"},
		{`"Yes";"No"`, "0", "Yes"},
		{`"✓";;`, "1", "✓"},
		{`"✓";;`, "0", ""},
		{`"X";;;`, "0", ""},
		{`[=1]"Yes";[=0]"No"`, "0", "No"},
		{`[=1]"a";[=2]"b";General`, "3", "3"},
		{`[<>0]"x";"-"`, "0", "-"},
		{`[Red]0;[Blue]\(0\)`, "-3", "(3)"},
		{`0;@`, "-3", "-3"},
		{`"H"General`, "42", "H42"},
		{`General`, "0.30000000000000004", "0.3"},
		{`@`, "42", "42"},
		{`AC-0000`, "43", "AC-0043"},
		{`"A;0"0`, "43", "A;043"},
		{phone, "6175551234", "(617) 555-1234"},
		{phone, "5551234", "555-1234"},
		{zip, "21341234", "02134-1234"},
		{zip, "2134", "02134"},
		{`#,##0.00`, "1234567.005", "1,234,567.01"},
		{`0.0#%`, "0.5", "50.0%"},
		{`#`, "0", ""},
		{`[$€-407]0`, "7", "€7"},
		{`_(* #,##0_);_(* \(#,##0\);_(* "-"??_);_(@_)`, "0", "-"},
		{`0.00E+00`, "123456789012", "123456789012"},
		{`yyyy-mm-dd;;"never"`, "51227", "2040-04-01"},
		{`yyyy-mm-dd;;"never"`, "0", "never"},
		{`[h]:mm`, "2", "48:00"},
		{`[=1]"Yes";[=0]"No"`, "2", unknown},
		{zip, "-1", unknown},
		{`ID-0000`, "43", unknown},
		{`# ?/?`, "0.5", unknown},
		{`0,"K"`, "5000", unknown},
		{`[DBNum1]0`, "5", unknown},
		{`h:mm`, "-1", unknown},
	} {
		cells := headerRow + `<row><c s="1"><v>` + c.stored + `</v></c></row></sheetData></worksheet>`
		lines, err := readAll(pack(t, cells, sharedID, html.EscapeString(c.format)))
		got := strings.TrimSuffix(strings.TrimPrefix(strings.Join(lines, "\n"), "3 "), " 0001-01-01 00:00")
		if err != nil || got != c.want && (c.want != unknown || !strings.HasPrefix(got, "3:1: "+unknown)) {
			t.Errorf("%s as %s: got %q, %v, want %q", c.stored, c.format, got, err, c.want)
		}
	}
}
