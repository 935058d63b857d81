package cmd

import (
	"fmt"
	"io"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/api/client"
	"github.com/hopstream/hopstream/internal/printable"
)

func newStatusCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "status",
		Short: "Show a running member's role, version and lag",
		Long:  `Status asks a member over HTTP. Its exit status is 1 unless the member is ready.`,
		Example: `  hopstream status --config fraud.yaml
  hopstream status --url https://fraud-1.example.com:8080 --token-file token --json`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	member := addMemberFlags(a, command)
	asJSON := command.Flags().Bool("json", false, "print JSON, with each partition's offset")
	command.RunE = func(command *cobra.Command, _ []string) error {
		var status api.Status
		err := member.ask(func(c *client.Client) error { return c.Do(command.Context(), client.Request{Route: "status"}, &status) })
		if err == nil {
			err = printStatus(command.OutOrStdout(), &status, *asJSON)
		}
		if err == nil && !status.Ready {
			err = fmt.Errorf("the member is not ready: %s; its log says more", status.State)
		}
		return err
	}
	return command
}

func printStatus(w io.Writer, s *api.Status, asJSON bool) error {
	if asJSON {
		encoded, _ := json.Marshal(s) // it came from JSON
		return printJSON(w, encoded)
	}
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-9s %s\n", label, printable.Line(fmt.Sprintf(format, args...), maxLineBytes))
	}
	line("name", "%s", s.Name)
	line("state", "%s", s.State)
	if s.Version != nil && s.Oldest != nil {
		line("version", "%d", *s.Version)
		line("lag", "%d records", s.Lag)
		line("graph", "%d vertices, %d edges", s.Vertices, s.Edges)
		line("history", "from version %d, %.1f MiB, %d leases", *s.Oldest, float64(s.HistoryBytes)/(1<<20), s.Leases)
	}
	for _, a := range s.Analyses {
		line("analysis", "%s (%s)", a.Name, a.Algorithm)
	}
	_, err := io.WriteString(w, text.String())
	return err
}
