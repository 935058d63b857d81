// Package shareddata finds the public data sets that tests read. They are not
// part of the project: they lie in ../shared/data, beside its root.
package shareddata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns the absolute path of a data file. If the file is absent, the
// test is skipped, or fails when the variable CI is set.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	_, source, _, _ := runtime.Caller(0)
	root := filepath.Join(filepath.Dir(source), "..", "..")
	path := filepath.Join(root, "..", "shared", "data", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") != "" {
			tb.Fatalf("CI needs the public test data: %v", err)
		}
		tb.Skipf("the public test data is absent: %v", err)
	}
	return path
}
