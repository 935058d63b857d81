package cmd

import (
	"strings"
	"testing"

	"github.com/hopstream/hopstream/internal/config"
)

func TestTheDemosConsoleIsAnAddressToOpen(t *testing.T) {
	var out strings.Builder
	printAddresses(&out, &config.Config{HTTP: config.HTTP{Listen: ":8080"}})
	if want := "console   http://127.0.0.1:8080/\n"; !strings.Contains(out.String(), want) {
		t.Errorf("got %q, want %q in it", &out, want)
	}
}
