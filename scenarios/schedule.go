package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// withSchedules returns the document's rules and then the rows of its rule_files, and the place of that list.
func (c *compiler) withSchedules(doc *document, at place) ([]Rule, place) {
	if len(doc.RuleFiles) == 0 {
		return doc.Rules, at.key("rules")
	}
	var items []*yaml.Node
	if len(doc.Rules) > 0 {
		items = slices.Clone(itemsOf(at.key("rules").node))
	}
	own, named := len(items), map[string]bool{}
	for i, file := range doc.RuleFiles {
		if s, ok := c.openSheet(file, at.key("rule_files").index(i)); ok {
			items = (&schedule{openSheet: s, named: named}).appendRules(items)
		}
	}
	rows := decodeList[Rule](c.report, at.on(c.listOf(at.key("rule_files").node, items[own:])), "rules")
	return append(doc.Rules, rows...), at.on(c.listOf(at.key("rule_files").node, items))
}

// schedule reads the rows of one of the rule_files.
type schedule struct {
	*openSheet
	t *sheet.Table
	// named has the folded names that rows took from a column such as Game.
	named map[string]bool
	// warnedOfBareDate keeps that warning to one a file.
	warnedOfBareDate bool
}

func (s *schedule) appendRules(items []*yaml.Node) []*yaml.Node {
	defer s.memory.within(s.path)()
	s.layout.Known = s.defines
	if s.t = s.table(scheduleKind()); s.t == nil {
		return items
	}
	if zipTo := s.t.Find("zip_to"); zipTo >= 0 && s.t.Find("zip_from") < 0 {
		s.wrong(s.at, "the column %s of %s ends a range: add one named zip_from", quote(s.t.Columns[zipTo].Header), s.name)
	}
	actions := []string{"decision", "blackout", "grant", "ttl", "obligations"}
	if !slices.ContainsFunc(actions, func(key string) bool { return s.t.Find(sheet.Key(key)) >= 0 }) {
		s.wrong(s.at, "no column of %s says what its rules do: add one named decision, or give the file defaults: {decision: Deny}", s.name)
		return items
	}
	for s.t.Next() {
		rule := s.readRow()
		// A whole season's sheet also lists the games that are not blacked out.
		if then := (place{node: rule}).key("then"); !s.t.Accept() || s.t.Find("blackout") >= 0 && !slices.ContainsFunc(actions, then.has) {
			continue
		}
		if len(items) >= maxRules {
			s.wrong(place{node: rule}, "a scenario holds at most 10,000 rules")
			break
		}
		s.numberRepeatedName(rule)
		if at := (place{node: rule}); len(at.key("when").node.Content) == 0 {
			s.warn(at, "the row has no condition, so its rule matches every request")
		}
		items = append(items, rule)
	}
	return items
}

func (s *schedule) readRow() *yaml.Node {
	t, start := s.t, s.t.At(-1)
	rule, when, then := s.node(yaml.MappingNode, start), s.node(yaml.MappingNode, start), s.node(yaml.MappingNode, start)
	attributes := s.node(yaml.MappingNode, start)
	for i, column := range t.Columns {
		key := string(column.Key)
		family, name, _ := strings.Cut(key, ".")
		switch family {
		case "", "from", "until", "date", "end_date", "duration", "timezone", "zip_to":
		case "name":
			s.put(rule, key, s.text(t, i))
		case "decision":
			s.readDecision(then, i)
		case "zip_from":
			s.put(when, "zip", s.zipRange(i, t.Find("zip_to")))
		case "blackout":
			if s.flag(t, i) != nil {
				s.put(then, "decision", s.scalar(string(Deny), t.At(i)))
			}
		case "grant":
			s.put(then, key, s.flag(t, i))
		case "message":
			s.put(then, key, s.text(t, i))
		case "ttl":
			if ttl := t.Text(i); ttl != "" {
				s.put(then, key, s.scalar(ttl, t.At(i)))
			}
		case "obligations":
			s.put(then, key, s.list(t.List(i), t.At(i)))
		case "attributes":
			s.put(attributes, name, s.list(t.List(i), t.At(i)))
		case "not":
			if values := s.condition(name, i); values != nil {
				exception := s.node(yaml.MappingNode, t.At(i))
				s.put(exception, name, values)
				s.put(when, family, s.node(yaml.SequenceNode, t.At(i), exception))
			}
		default:
			s.put(when, key, s.condition(key, i))
		}
	}
	if len(attributes.Content) > 0 {
		s.put(when, "attributes", attributes)
	}
	s.readPeriod(when)
	s.put(rule, "when", when)
	s.put(rule, "then", then)
	return rule
}

// condition returns the values of one key of when, or nil if the cell sets no condition.
func (s *schedule) condition(key string, column int) *yaml.Node {
	values := s.t.List(column)
	if len(values) == 1 && slices.Contains([]string{"all", "any"}, fold(values[0])) && !s.defines(sheet.Key(key), values[0]) && key != "subscriber" {
		if s.t.Columns[column].Key == sheet.Key(key) {
			return nil
		}
		values[0] = "*"
	}
	switch key {
	case "zip":
		values = s.splitZips(values, column)
	case "ip":
		values = strings.Fields(strings.Join(values, " "))
	case "resource":
		for i, name := range values {
			if strings.Contains(fold(s.t.Columns[column].Header), "channel") && s.Catalog.byName[fold(channelAlias(name))] != nil {
				values[i] = channelAlias(name)
			}
		}
	}
	return s.list(values, s.t.At(column))
}

// splitZips also splits at spaces and slashes, but not within a code such as SW1A 1AA or a range such as 02100 - 02199.
func (s *schedule) splitZips(values []string, column int) (zips []string) {
	for _, value := range values {
		if !strings.ContainsAny(value, "0123456789*") {
			s.t.Fail(column, fmt.Errorf("%s is no postal code: list the codes, or say what it means with values", quote(value)))
		}
		parts := strings.FieldsFunc(value, func(r rune) bool { return r == ' ' || r == '/' })
		if slices.ContainsFunc(parts, func(part string) bool { return len(part) < 4 || leadingDigits(part) == "" }) || len(parts) == 2 && len(parts[0]) != len(parts[1]) && len(parts[1]) == 4 {
			parts = []string{value}
		}
		for _, zip := range parts {
			if area := strings.TrimRight(zip, "xX"); len(zip) == 5 && area != zip && leadingDigits(area) == area {
				zip = area + "*" // 021xx
			}
			zips = append(zips, zip)
		}
	}
	return zips
}

// zipRange joins the ends of a range that has a column for each.
func (s *schedule) zipRange(lowColumn, highColumn int) *yaml.Node {
	low, high := s.t.Text(lowColumn), s.t.Text(highColumn)
	if low == "" && high == "" {
		return nil
	}
	r, joined := cutRange(low + "-" + cmp.Or(high, low))
	if !joined || !r.isRange() {
		s.t.Fail(lowColumn, fmt.Errorf("%s to %s is no range: write both ends in full, such as 02100 and 02199", quote(low), quote(high)))
	}
	return s.list([]string{r.low + "-" + r.high}, s.t.At(lowColumn))
}

func (s *schedule) readDecision(then *yaml.Node, column int) {
	value := s.text(s.t, column)
	if value == nil {
		return
	}
	key := "decision"
	switch sheet.Squeeze(value.Value) {
	case "blackout", "blackedout", "block", "blocked", "denied":
		value.Value = string(Deny)
	case "allow", "allowed", "permitted":
		value.Value = string(Permit)
	case "grant", "preview", "freepreview":
		key, value.Value = "grant", "true"
	}
	s.put(then, key, value)
}

// numberRepeatedName tells apart the rows of teams that meet more than once.
func (s *schedule) numberRepeatedName(rule *yaml.Node) {
	at := place{node: rule}
	if !at.has("name") || !s.t.Columns[s.t.Find("name")].Guessed {
		return
	}
	name := at.key("name").node
	if s.named[fold(name.Value)] {
		name.Value = fmt.Sprintf("%s (%d)", name.Value, len(s.named)+1)
	}
	s.named[fold(name.Value)] = true
}
