package scenarios

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// sheetFile names a sheet, and says how to read it.
type sheetFile struct {
	File      string                       `json:"file" required:"" doc:"A CSV or .xlsx file, relative to this file."`
	Sheet     string                       `json:"sheet,omitempty" doc:"The workbook's sheet. Default: the only one that has a fitting header."`
	Columns   map[string]string            `json:"columns,omitempty" doc:"The key that each header stands for."`
	Values    map[string]map[string]string `json:"values,omitempty" doc:"By key or header: what the sheet's words stand for."`
	Defaults  map[string]string            `json:"defaults,omitempty" doc:"By key: what an empty or missing cell stands for."`
	Skip      []string                     `json:"skip,omitempty" doc:"Headers of columns, and first cells of rows, to pass over with no warning."`
	Timezone  string                       `json:"timezone,omitempty" doc:"The zone of times that name none, such as America/New_York."`
	DateOrder dateOrder                    `json:"date_order,omitempty" doc:"Whether 4/1/2040 has the month or the day first."`
}

type dateOrder sheet.DateOrder

// openSheet is a sheet's file, read into memory.
type openSheet struct {
	*compiler
	// name is the path, and in a workbook of several sheets the sheet's name too.
	path, name string
	tab        string
	data       string
	layout     sheet.Layout
	at         yamldoc.Place
	// definesPackages is set in a line-up.
	definesPackages bool
}

func (c *compiler) openSheet(file sheetFile, at yamldoc.Place) (*openSheet, bool) {
	s := &openSheet{compiler: c, tab: file.Sheet, at: at, layout: sheet.Layout{
		Columns: file.Columns, Values: file.Values, Defaults: file.Defaults, Skip: file.Skip, Order: sheet.DateOrder(file.DateOrder),
	}}
	// The decoder leaves out a word that stands for nothing.
	for key, column := range at.Key("values").Pairs() {
		for word, value := range column.Pairs() {
			if words := file.Values[key.Text()]; words != nil && value.IsNull() {
				words[word.Text()] = ""
			}
		}
	}
	if file.Timezone != "" {
		var err error
		if s.layout.Zone, err = sheet.LoadZone(file.Timezone); err != nil {
			at.Key("timezone").Wrong("%v", err)
			return nil, false
		}
	}
	ok := file.File != ""
	if ok {
		var data []byte
		s.path, data, ok = at.Key("file").ReadFile(file.File, maxSheetBytes)
		s.name, s.data = s.path, string(data)
	}
	return s, ok
}

// table returns nil after reporting why there is none.
func (s *openSheet) table(kind *sheet.Kind) *sheet.Table {
	s.definesPackages = kind.DefinesMarked
	var source sheet.Sheet
	if sheet.IsWorkbook(s.data) {
		source = s.fromWorkbook(kind)
	} else if s.tab != "" {
		s.at.Key("sheet").Wrong("%s is text, and has no sheets: remove sheet, or name the .xlsx file", s.path)
	} else if decoded, err := text.Decode([]byte(s.data)); s.couldRead(s.path, err, s.at.Key("file")) {
		source = sheet.CSV(string(decoded))
	}
	s.data = ""
	if source == nil {
		return nil
	}
	return sheet.Read(source, kind, s.layout, s.hear)
}

func (s *openSheet) hear(p sheet.Problem) (more bool) {
	at := s.In(yamldoc.Position{File: s.name, Line: p.Line, Column: p.Column})
	if p.Setting != "" {
		at, p.Message = s.at.Key(p.Setting), s.name+": "+p.Setting+": "+p.Message
	}
	if p.Severity == sheet.Mistake {
		at.Wrong("%s", p.Message)
	} else {
		s.warnAt(at, "%s", p.Message)
	}
	return !s.Full()
}

// fromWorkbook returns the sheet that is asked for, or else the only one that fits the kind.
func (s *openSheet) fromWorkbook(kind *sheet.Kind) sheet.Sheet {
	book, err := sheet.OpenWorkbook(s.data, func(int64) {})
	if !s.couldRead(s.path, err, s.at.Key("file")) {
		return nil
	}
	var all, candidates, fitting []string
	for _, tab := range book.Tabs() {
		all = append(all, tab.Name)
		if s.tab == "" && !tab.Hidden || strings.EqualFold(strings.TrimSpace(tab.Name), strings.TrimSpace(s.tab)) {
			candidates = append(candidates, tab.Name)
		}
	}
	if len(candidates) == 0 {
		s.at.Key("sheet").Wrong("%s: %s", s.path, s.UnknownName("sheet", s.tab, slices.Values(all)))
		return nil
	}
	var chosen sheet.Sheet
	for _, name := range candidates {
		source, err := book.Sheet(name)
		if !s.couldRead(s.path, err, s.at.Key("file")) {
			return nil
		}
		if len(candidates) == 1 || sheet.Fits(source, kind, s.layout) {
			chosen, fitting = source, append(fitting, name)
		}
	}
	if len(fitting) != 1 {
		s.at.Key("file").Wrong("%s has the sheets %s: say which holds the %ss, as in {file: %s, sheet: %s}",
			s.path, text.Clip(strings.Join(candidates, ", "), 200), kind.Noun, s.at.Key("file").Text(), append(fitting, candidates...)[0])
		return nil
	}
	if len(candidates) > 1 {
		s.warnAt(s.at.Key("file"), "of the %d sheets of %s only %s is read: say so with sheet", len(candidates), s.path, quote(fitting[0]))
	}
	if len(all) > 1 {
		s.name += "[" + fitting[0] + "]"
	}
	return chosen
}

// defines reports whether the catalog has a name that stands in a sheet's list.
func (c *compiler) defines(key sheet.Key, name string) bool {
	switch strings.TrimPrefix(string(key), "not.") {
	case "package", "packages":
		return c.Catalog.HasPackage(name)
	case "channels", "resource", "purchases":
		return c.Catalog.Named(name) != nil
	}
	return false
}

// A line-up's and a schedule's rows become values of the document, which are then read like those of its text.

func (s *openSheet) node(kind yaml.Kind, at sheet.Position, content ...*yaml.Node) *yaml.Node {
	node := &yaml.Node{Kind: kind, Line: at.Line, Column: at.Column, Content: content}
	s.origins[node] = s.name
	return node
}

func (s *openSheet) scalar(value string, at sheet.Position) *yaml.Node {
	node := s.node(yaml.ScalarNode, at)
	node.Value = strings.Clone(value) // or it would keep the whole file in memory
	return node
}

// list returns nil for no items.
func (s *openSheet) list(items []string, at sheet.Position) *yaml.Node {
	if len(items) == 0 {
		return nil
	}
	list := s.node(yaml.SequenceNode, at)
	for _, item := range items {
		list.Content = append(list.Content, s.scalar(item, at))
	}
	return list
}

// put gives a mapping a value that is not nil. A list joins one that the key already has.
func (s *openSheet) put(mapping *yaml.Node, key string, value *yaml.Node) {
	switch i := (place{node: mapping}).find(key); {
	case value == nil:
	case i < 0:
		mapping.Content = append(mapping.Content, s.scalar(key, sheet.Position{Line: value.Line, Column: value.Column}), value)
	case value.Kind == yaml.SequenceNode:
		mapping.Content[i+1].Content = append(mapping.Content[i+1].Content, value.Content...)
	default:
		mapping.Content[i+1] = value
	}
}

// text returns a cell as a value, or nil if it is empty or says that there is nothing.
func (s *openSheet) text(t *sheet.Table, column int) *yaml.Node {
	if value := t.Text(column); value != "" && !sheet.IsPlaceholder(value) {
		return s.scalar(value, t.At(column))
	}
	return nil
}

// flag returns a marked cell as true, and nil for any other.
func (s *openSheet) flag(t *sheet.Table, column int) *yaml.Node {
	value := t.Text(column)
	set, err := sheet.ReadFlag(value)
	if err != nil && value != "" {
		t.Fail(column, err)
	}
	if !set {
		return nil
	}
	return s.scalar("true", t.At(column))
}

func headers(list string) []string { return strings.Split(list, ", ") }
