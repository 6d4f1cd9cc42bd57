package scenarios

import (
	"fmt"
	"reflect"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// This file carries rows that are built as YAML nodes into the scenario. It goes once rows are typed values.

const maxSheetBytes = 256 << 20

func sheetTypes() []yamldoc.Type {
	return []yamldoc.Type{yamldoc.Shorthand[sheetFile]("file"), {Of: reflect.TypeFor[dateOrder](), Choices: names(sheet.MonthFirst, sheet.DayFirst)}}
}

type compiler struct {
	*yamldoc.Reader
	*Scenario
	origins map[*yaml.Node]string
}

func newCompiler(at yamldoc.Place, s *Scenario) *compiler {
	return &compiler{Reader: at.Reader, Scenario: s, origins: map[*yaml.Node]string{}}
}

func (c *compiler) placeOf(n *yaml.Node) yamldoc.Place {
	return c.In(yamldoc.Position{File: c.origins[n], Line: n.Line, Column: n.Column})
}

func (c *compiler) wrong(at place, format string, args ...any) {
	c.placeOf(at.node).Wrong(format, args...)
}

func (c *compiler) warn(at place, format string, args ...any) {
	c.warnAt(c.placeOf(at.node), format, args...)
}

func (c *compiler) warnAt(at yamldoc.Place, format string, args ...any) {
	if p := at.Position(); len(c.Warnings) < 1000 {
		c.Warnings = append(c.Warnings, Mistake{File: p.File, Line: p.Line, Column: p.Column, Message: fmt.Sprintf(format, args...)})
	}
}

func (c *compiler) couldRead(path string, err error, at yamldoc.Place) bool {
	if err != nil {
		at.Wrong("cannot read %s: %v", path, err)
	}
	return err == nil
}

func (c *compiler) readLineups(files []sheetFile, at yamldoc.Place, b *catalog.Builder) {
	l := lineups{compiler: c, builder: b, spellings: map[string]*yaml.Node{}}
	before := len(c.Mistakes())
	for i, file := range files {
		if s, opened := c.openSheet(file, at.Index(i)); opened {
			l.read(s)
		}
	}
	l.checkListedPackages()
	if len(c.Mistakes()) > before {
		c.Halt()
	}
}

func (c *compiler) readAccounts(files []sheetFile, at yamldoc.Place, add func(subscribers.Subscriber, yamldoc.Place) bool) {
	for i, file := range files {
		opened, ok := c.openSheet(file, at.Index(i))
		if !ok {
			continue
		}
		opened.layout.Known = c.defines
		for row := range subscribers.ReadSheet(opened.table) {
			id, packages := row.Column("id"), row.Column("packages")
			keys := func(key string) (yamldoc.Position, bool) {
				return yamldoc.Position{File: opened.name, Line: row.Line, Column: packages}, key == "packages"
			}
			if !add(row.Subscriber, c.In(yamldoc.Position{File: opened.name, Line: row.Line, Column: id}).WithKeys(keys)) {
				return
			}
		}
	}
}

func (c *compiler) readSchedules(files []sheetFile, at yamldoc.Place) (all []placedRule) {
	var items []*yaml.Node
	named := map[string]bool{}
	for i, file := range files {
		if s, ok := c.openSheet(file, at.Index(i)); ok {
			items = (&schedule{openSheet: s, named: named}).appendRules(items)
		}
	}
	for _, item := range items {
		rule := placedRule{at: c.placeOf(item)}
		if at, ok := rule.at.Adopt(item); ok {
			yamldoc.Decode(at.Of("rule", ""), &rule.Rule)
			all = append(all, rule)
		}
	}
	return all
}

type place struct{ node *yaml.Node }

func (p place) find(name string) int {
	for i := 0; p.node.Kind == yaml.MappingNode && i < len(p.node.Content); i += 2 {
		if p.node.Content[i].Value == name {
			return i
		}
	}
	return -1
}

func (p place) key(name string) place {
	if i := p.find(name); i >= 0 {
		return place{p.node.Content[i+1]}
	}
	return p
}

func (p place) has(name string) bool { return p.find(name) >= 0 }
