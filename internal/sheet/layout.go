package sheet

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// mapping is one entry of a layout's columns.
type mapping struct {
	header string
	key    Key
	mark   string
}

// readMappings also takes an entry that is written the other way round, as key: header.
func (t *Table) readMappings() {
	for _, header := range slices.Sorted(maps.Keys(t.layout.Columns)) {
		name := t.layout.Columns[header]
		m, found := t.mappingOf(header, name)
		if reverse, ok := t.mappingOf(name, header); ok && (!found || string(m.key) != name && string(reverse.key) == header) {
			m, found = reverse, true
		}
		if found {
			t.mapped[loosen(m.header)] = m
		} else {
			t.sayOfSetting(Mistake, "columns", "%s", t.unknownKey(name))
		}
	}
}

func (t *Table) mappingOf(header, name string) (mapping, bool) {
	if mark, found := strings.CutPrefix(name, string(t.Marked)+"."); found && t.Marked != "" && trim(mark) != "" {
		return mapping{header, t.Marked, trim(mark)}, true
	}
	key, found := t.key(name)
	return mapping{header: header, key: key}, found
}

func (t *Table) unknownKey(name string) string {
	near, _ := t.find(name)
	if near == "" {
		near = t.misspelt(name)
	}
	if near != "" {
		return "unknown key " + quote(name) + " (did you mean " + quote(string(near)) + "?)"
	}
	keys := make([]string, len(t.Fields))
	for i, f := range t.Fields {
		keys[i] = string(f.Key)
	}
	return "unknown key " + quote(name) + " (known: " + strings.Join(keys, ", ") + ")"
}

// applySkip leaves the names that are no header for the rows.
func (t *Table) applySkip() {
	for _, name := range t.layout.Skip {
		t.skippedRows[loosen(name)] = false
	}
	var headers []string
	for i := range t.Columns {
		loose := loosen(t.Columns[i].Header)
		if _, listed := t.skippedRows[loose]; listed {
			t.Columns[i].skipped, headers = true, append(headers, loose)
		}
	}
	for _, header := range headers {
		delete(t.skippedRows, header)
	}
}

// applyLayout gives the named columns their values and defaults, and reports what the sheet has no column for.
func (t *Table) applyLayout() {
	for _, loose := range slices.Sorted(maps.Keys(t.mapped)) {
		if !slices.ContainsFunc(t.Columns, func(c Column) bool { return loosen(c.Header) == loose }) {
			t.sayOfSetting(Mistake, "columns", "the header on line %d has no column %.60q", t.header.line, t.mapped[loose].header)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.layout.Defaults)) {
		key, found := t.key(name)
		if !found {
			t.sayOfSetting(Mistake, "defaults", "%s", t.unknownKey(name))
			continue
		}
		if t.Find(key) < 0 {
			t.Columns = append(t.Columns, Column{})
			t.assign(len(t.Columns)-1, key)
		}
		t.Columns[t.Find(key)].usual = t.layout.Defaults[name]
	}
	for _, name := range slices.Sorted(maps.Keys(t.layout.Values)) {
		if !slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Key != "" && c.isCalled(name) }) {
			t.sayOfSetting(Mistake, "values", "no column that is read has the key or the header %.60q", name)
		}
	}
	for i := range t.Columns {
		if c := &t.Columns[i]; c.Key != "" {
			c.values = t.valuesFor(c)
		}
	}
}

func (c *Column) isCalled(name string) bool {
	return loosen(name) == loosen(string(c.Key)) || c.Header != "" && loosen(name) == loosen(c.Header)
}

func (t *Table) valuesFor(c *Column) (values map[string]string) {
	for _, name := range slices.Sorted(maps.Keys(t.layout.Values)) {
		if !c.isCalled(name) {
			continue
		}
		if values == nil {
			values = map[string]string{}
		}
		words := t.layout.Values[name]
		for _, theirs := range slices.Sorted(maps.Keys(words)) {
			values[strings.ToLower(trim(theirs))] = words[theirs]
		}
	}
	return values
}

func translate(values map[string]string, word string) string {
	if values == nil {
		return word
	}
	if ours, found := values[strings.ToLower(word)]; found {
		return ours
	}
	return word
}

// skipsRow reports whether the layout lists the first cell of the row.
func (t *Table) skipsRow(first string) bool {
	if len(t.skippedRows) == 0 {
		return false
	}
	_, listed := t.skippedRows[loosen(first)]
	if listed {
		t.skippedRows[loosen(first)] = true
	}
	return listed
}

func (t *Table) reportUnusedSkips() {
	for _, name := range t.layout.Skip {
		if used, forRows := t.skippedRows[loosen(name)]; forRows && !used {
			t.sayOfSetting(Doubtful, "skip", "no column has the header %.60q, and no row starts with it", name)
		}
	}
}

func (t *Table) sayOfSetting(severity Severity, setting, format string, args ...any) {
	t.tell(Problem{Severity: severity, Setting: setting, Message: fmt.Sprintf(format, args...)})
}
