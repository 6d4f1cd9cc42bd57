package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// exclude leaves out the paths whose names match a glob, and counts again. It returns the globs that match none.
func exclude(coverage *client.Coverage, globs []string) (unused []string) {
	excluded := map[client.PathID]bool{}
	for _, glob := range globs {
		// Unlike in a file's name, * also stands for a slash: rules and URNs may have one.
		pattern := regexp.MustCompile("(?is)^" + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(strings.ToValidUTF8(glob, "?"))) + "$")
		used := false
		for _, mvpd := range coverage.MVPDs {
			for _, path := range mvpd.Paths {
				if pattern.MatchString(string(path.ID)) {
					excluded[path.ID], used = true, true
				}
			}
		}
		if !used {
			unused = append(unused, glob)
		}
	}
	for i := range coverage.MVPDs {
		mvpd := &coverage.MVPDs[i]
		for _, path := range mvpd.Paths {
			if excluded[path.ID] && path.Reachable {
				mvpd.Score, coverage.Score = withoutPath(mvpd.Score, path), withoutPath(coverage.Score, path)
			}
		}
		mvpd.Paths = slices.DeleteFunc(mvpd.Paths, func(path client.CoveredPath) bool { return excluded[path.ID] })
		mvpd.Missed = slices.DeleteFunc(mvpd.Missed, func(id client.PathID) bool { return excluded[id] })
	}
	return unused
}

func withoutPath(score client.Score, path client.CoveredPath) client.Score {
	score.Reachable--
	score.Taken -= int(min(path.Count, 1))
	score.Percent = float64(1000*score.Taken/max(1, score.Reachable)) / 10
	return score
}
