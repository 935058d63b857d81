// Package tooltest finds the outside programs that some tests run.
package tooltest

import (
	"os"
	"os/exec"
	"testing"
)

// Path returns that of a program. If it is not installed, the test is skipped,
// or fails when the variable CI is set.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		if os.Getenv("CI") != "" {
			tb.Fatalf("CI needs %s, which make test-tools installs: %v", name, err)
		}
		tb.Skipf("%s is not installed; make test-tools does that on Debian", name)
	}
	return path
}
