package mapping

import (
	"cmp"
	"slices"
	"strings"
)

// SortByLikeness puts first the names that a misspelt one may have meant.
func SortByLikeness(names []string, misspelt string) {
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(likeness(b, misspelt), likeness(a, misspelt)) })
}

// likeness counts the runs of three letters of wanted that name has too.
func likeness(name, wanted string) (runs int) {
	name, wanted = strings.ToLower(name), strings.ToLower(wanted)
	for i := range len(wanted) - 2 {
		if strings.Contains(name, wanted[i:i+3]) {
			runs++
		}
	}
	return runs
}
