package scenarios

import (
	"regexp"
	"slices"
	"sync"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// A line-up defines a package by naming it. This file spots the names that probably mean something else.

var (
	outOfHome = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(?:outofhome|outsidehome|awayfromhome|ooh)(?:access|viewing|streaming|rights|allowed|available)?$`)
	})
	manyPackages = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(?:all|any|every)(?: (?:package|tier|plan|bundle)s?| (?:but|except) .*)?$|(?:\band|\bor|&) (?:up|above|higher)$`)
	})
	packageJoint = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(` ?[/&] ?| and | or `) })
)

// checkMarkedColumn refuses a column that says where a channel may be watched. Beside it, In Home does not mean only there.
func (s *openSheet) checkMarkedColumn(column sheet.Column) {
	if outOfHome().MatchString(bareLetters(column.Mark)) && !s.layout.Known(column.Key, column.Mark) {
		s.wrong(place{node: s.scalar(column.Header, column.Position)}, "the column %s would be a package: if it says where a channel may be watched, "+
			"give the file columns: {%[1]s: in_home_only} and values: {in_home_only: {Y: no, N: yes}}, and list any column In Home under skip", quote(column.Header))
	}
}

// checkListedPackages reports names such as All and Basic/Premier. It needs every row, to know the packages.
func (l *lineups) checkListedPackages() {
	const fix = "list the packages with ; between them or, if it is one, define it under packages"
	isPackage := l.builder.HasPackage
	for _, name := range l.listed {
		switch parts := packageJoint().Split(fold(name.Value), -1); {
		case manyPackages().MatchString(fold(name.Value)), len(parts) > 1 && slices.ContainsFunc(parts, isPackage):
			l.wrong(place{node: name}, "%s seems to mean several packages: %s", quote(name.Value), fix)
		case len(parts) > 1:
			l.warn(place{node: name}, "%s is read as one package: %s", quote(name.Value), fix)
		}
	}
}
