// Package exports_test holds the module's public Go API against a listing, so
// that a change to what users may rely on shows in a review.
package exports_test

import (
	"flag"
	"go/ast"
	"os"
	"slices"
	"strings"
	"testing"
)

const (
	module  = "github.com/hopstream/hopstream/"
	listing = "testdata/api.txt"
)

var update = flag.Bool("update", false, "rewrite "+listing)

// promised are the other modules' packages whose types may be in a public
// signature. A new major version of one would be a new major version of ours.
var promised = []string{"github.com/twmb/franz-go/pkg/kgo"}

func TestTheAPIIsAsListed(t *testing.T) {
	var got []string
	for _, e := range exportsOf(t, "../..") {
		got = append(got, e.line)
	}
	slices.Sort(got)
	got = slices.Compact(got) // a name may be declared for each platform
	if *update {
		must(t, os.WriteFile(listing, []byte(strings.Join(got, "\n")+"\n"), 0o644))
	}
	text, err := os.ReadFile(listing)
	must(t, err)
	want := strings.Split(strings.TrimSpace(string(text)), "\n")
	for _, line := range want {
		if !slices.Contains(got, line) {
			t.Errorf("removed or changed, which breaks users' programs: %s", line)
		}
	}
	for _, line := range got {
		if !slices.Contains(want, line) {
			t.Errorf("new; if it is to be kept for good, run this test with -update: %s", line)
		}
	}
}

func TestSignaturesNameOnlyWhatIsPromised(t *testing.T) {
	for _, e := range exportsOf(t, "../..") {
		if e.typ == nil {
			continue
		}
		ast.Inspect(e.typ, func(node ast.Node) bool {
			if name, ok := node.(*ast.SelectorExpr); ok {
				if path := e.file.importPath(name.X.(*ast.Ident).Name); !isPromised(path) {
					t.Errorf("%s: it names %s of %q", e.line, name.Sel, path)
				}
			}
			return true
		})
	}
}

func isPromised(path string) bool {
	if rest, ours := strings.CutPrefix(path, module); ours {
		return !slices.Contains(strings.Split(rest, "/"), "internal")
	}
	standard := path != "" && !strings.Contains(path, ".")
	return standard || slices.Contains(promised, path)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
