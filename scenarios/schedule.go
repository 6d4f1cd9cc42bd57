package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// schedule reads the rows of one of the rule_files.
type schedule struct {
	*openSheet
	t *sheet.Table
	// named has the folded names that rows took from a column such as Game.
	named map[string]bool
	// warnedOfBareDate keeps that warning to one a file.
	warnedOfBareDate bool
	clock            clockHints
}

func (s *schedule) appendRules(items []*yaml.Node) []*yaml.Node {
	s.layout.Known = s.defines
	s.t = s.table(scheduleKind())
	if s.t == nil {
		return items
	}
	if zipTo := s.t.Find("zip_to"); zipTo >= 0 && s.t.Find("zip_from") < 0 {
		s.at.Wrong("the column %s of %s ends a range: add one named zip_from", quote(s.t.Columns[zipTo].Header), s.name)
	}
	actions := []string{"decision", "blackout", "grant", "ttl", "obligations"}
	if !slices.ContainsFunc(actions, func(key string) bool { return s.t.Find(sheet.Key(key)) >= 0 }) {
		s.at.Wrong("no column of %s says what its rules do: add one named decision, or give the file defaults: {decision: Deny}", s.name)
		return items
	}
	first, hasDates := len(items), false
	for s.t.Next() {
		rule := s.readRow()
		if !s.t.Accept() {
			continue
		}
		hasDates = hasDates || isDated(rule)
		// A whole season's sheet also lists the games that are not blacked out.
		if then := (place{node: rule}).key("then"); s.t.Find("blackout") >= 0 && !slices.ContainsFunc(actions, then.has) {
			continue
		}
		if len(items) >= maxRules {
			s.wrong(place{node: rule}, "a scenario holds at most 10,000 rules")
			break
		}
		s.numberRepeatedName(rule)
		s.checkConditions(place{node: rule})
		items = append(items, rule)
	}
	s.warnOfMorning()
	for _, rule := range items[first:] {
		if hasDates && !isDated(rule) {
			s.wrong(place{node: rule}, "the row has no date, though others have, so its rule would always hold: "+
				`fill in its cells, start it with "# " until the date is known, or move a lasting rule to a file of its own`)
		}
	}
	return items
}

func isDated(rule *yaml.Node) bool {
	when := place{node: rule}.key("when")
	return when.has("from") || when.has("until")
}

// checkConditions reports a rule that matches more than its row seems to say.
func (s *schedule) checkConditions(rule place) {
	when := rule.key("when")
	for i, column := range s.t.Columns {
		family, name, _ := strings.Cut(string(column.Key), ".")
		isSet := when.has(family) && (name == "" || when.key(family).has(name))
		if isSet || !column.IsList() && family != "attributes" || family == "not" || family == "obligations" {
			continue
		}
		if value := s.t.Text(i); slices.ContainsFunc(sheet.ReadList(value), sheet.IsPlaceholder) {
			s.t.Fail(i, fmt.Errorf("%s may mean that the rule is for none, or for all: delete the row, or empty the cell to mean all", quote(value)))
		}
	}
	if len(when.node.Content) == 0 {
		s.warn(rule, "the row has no condition, so its rule matches every request")
	}
}

func (s *schedule) readRow() *yaml.Node {
	t, start := s.t, s.t.At(-1)
	rule, when, then := s.node(yaml.MappingNode, start), s.node(yaml.MappingNode, start), s.node(yaml.MappingNode, start)
	attributes := s.node(yaml.MappingNode, start)
	for i, column := range t.Columns {
		key := string(column.Key)
		family, name, _ := strings.Cut(key, ".")
		switch family {
		case "", "from", "until", "date", "end_date", "duration", "timezone", "zip_to", "blackout":
		case "name":
			s.put(rule, key, s.text(t, i))
		case "decision":
			s.readDecision(then, i)
		case "zip_from":
			s.put(when, "zip", s.zipRange(i, t.Find("zip_to")))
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
	s.readBlackout(then)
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
			if strings.Contains(fold(s.t.Columns[column].Header), "channel") && s.Catalog.Named(catalog.ChannelAlias(name)) != nil {
				values[i] = catalog.ChannelAlias(name)
			}
		}
	}
	return s.list(values, s.t.At(column))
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

// readBlackout lets a column of marks say which rows deny, whatever the file's default decision.
func (s *schedule) readBlackout(then *yaml.Node) {
	column, decisionColumn := s.t.Find("blackout"), s.t.Find("decision")
	if column < 0 {
		return
	}
	i := place{node: then}.find("decision")
	marked, denies := s.flag(s.t, column) != nil, i >= 0 && strings.EqualFold(then.Content[i+1].Value, string(Deny))
	switch decided := s.t.IsFilled(decisionColumn) && !sheet.IsPlaceholder(s.t.Text(decisionColumn)); {
	case decided && s.t.IsFilled(column) && marked != denies:
		s.t.Fail(column, fmt.Errorf("%s contradicts the decision %s: change one, or empty it", quote(s.t.Text(column)), quote(s.t.Text(decisionColumn))))
	case marked:
		s.put(then, "decision", s.scalar(string(Deny), s.t.At(column)))
	case denies && !decided:
		then.Content = slices.Delete(then.Content, i, i+2)
	}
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
