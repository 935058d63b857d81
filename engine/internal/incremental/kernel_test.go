package incremental

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/engine/algorithm"
)

var update = flag.Bool("update", false, "write kernel_builtin.go")

func TestBuiltinKernelsAreCurrent(t *testing.T) {
	source, err := os.ReadFile("kernel_general.go")
	if err != nil {
		t.Fatal(err)
	}
	header, loops, _ := strings.Cut(string(source), "\n)\n")
	var want strings.Builder
	want.WriteString("// Code generated from kernel_general.go by go generate. DO NOT EDIT.\n\n" + header + "\n)\n")
	for _, name := range algorithm.Names() {
		builtin, _ := algorithm.ByName(name)
		want.WriteString(strings.NewReplacer(
			"generalKernel", strings.Replace(name, "_l", "L", 1)+"Kernel",
			"algorithm.Algorithm", fmt.Sprintf("%T", builtin),
		).Replace(loops))
	}
	if *update {
		if err := os.WriteFile("kernel_builtin.go", []byte(want.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, _ := os.ReadFile("kernel_builtin.go"); string(got) != want.String() {
		t.Error("kernel_builtin.go is out of date: run go generate ./engine/...")
	}
}
