package cmd

import (
	"io"
	"net/http"
	"net/url"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/api/client"
	"github.com/hopstream/hopstream/internal/printable"
)

// pointFlags say when to read. Each is the API's parameter of that name, and the member checks it.
var pointFlags = map[string]string{
	"version":   "read at this `version` (default: the last committed)",
	"topic":     "with --partition and --offset: wait until that record of this input `topic` is committed",
	"partition": "the `partition` of the record to wait for",
	"offset":    "the `offset` of the record to wait for",
	"wait":      "the longest `time` to wait, up to 30s (default: 10s for a record, otherwise 1s)",
}

func newQueryCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "query",
		Short: "Ask a running member for values, paths, changes and components",
		Long: `Query asks the owner or a standby over HTTP, and prints the answer as JSON. Only
committed versions can be read, as far back as http.history keeps them. Put --
before an id that starts with a dash, and after all flags.`,
		Example: `  hopstream query path hops acct-42
  hopstream query value hops acct-42 --topic payments --partition 3 --offset 1017
  hopstream query changes --version 42
  hopstream query members rings acct-42 --config fraud.yaml`,
	}
	q := querier{addMemberFlags(a, command)}
	for name, usage := range pointFlags {
		command.PersistentFlags().String(name, "", usage)
	}
	command.MarkFlagsRequiredTogether("topic", "partition", "offset")
	command.MarkFlagsMutuallyExclusive("version", "offset")
	add := func(use, short string, args cobra.PositionalArgs, run func(*cobra.Command, []string) error) {
		command.AddCommand(&cobra.Command{Use: use, Short: short, Args: args, RunE: run, ValidArgsFunction: cobra.NoFileCompletions})
	}
	add("version", "Print the last committed version", cobra.NoArgs, q.get)
	add("value ANALYSIS VERTEX", "Print the value of a vertex", cobra.ExactArgs(2), q.get)
	add("values ANALYSIS VERTEX...", "Print the values of several vertices at one version", cobra.MinimumNArgs(2), q.values)
	add("parent ANALYSIS VERTEX", "Print the last edge of a best path to a vertex", cobra.ExactArgs(2), q.get)
	add("path ANALYSIS VERTEX", "Print a best path from a root to a vertex", cobra.ExactArgs(2), q.get)
	add("changes", "Print the values that a version changed", cobra.NoArgs, q.get)
	add("component ANALYSIS VERTEX", "Print the size of a vertex's component", cobra.ExactArgs(2), q.get)
	add("members ANALYSIS VERTEX", "Print the vertices of that component, each a JSON string on a line", cobra.ExactArgs(2), q.members)
	return command
}

type querier struct{ *memberFlags }

func pointOf(command *cobra.Command) url.Values {
	params := url.Values{}
	for name := range pointFlags {
		if flag := command.Flag(name); flag.Changed {
			params.Set(name, flag.Value.String())
		}
	}
	return params
}

// get asks the route that the command is named for.
func (q querier) get(command *cobra.Command, args []string) error {
	params := pointOf(command)
	if len(args) > 0 {
		params["analysis"], params["vertex"] = args[:1], args[1:]
	}
	return q.print(command, client.Request{Route: command.Name(), Params: params})
}

func (q querier) values(command *cobra.Command, args []string) error {
	for _, vertex := range args[1:] {
		if !utf8.ValidString(vertex) { // JSON could not take it to the member
			return usageErrorf("%.64q is not a vertex id; use UTF-8", vertex)
		}
	}
	params := pointOf(command)
	params.Set("analysis", args[0])
	return q.print(command, client.Request{Method: http.MethodPost, Route: "values", Params: params, Body: map[string][]string{"vertices": args[1:]}})
}

func (q querier) print(command *cobra.Command, request client.Request) error {
	return q.ask(func(c *client.Client) error {
		var answer jsontext.Value
		if err := c.Do(command.Context(), request, &answer); err != nil {
			return err
		}
		return printJSON(command.OutOrStdout(), answer)
	})
}

func (q querier) members(command *cobra.Command, args []string) error {
	return q.ask(func(c *client.Client) error {
		return c.Members(command.Context(), args[0], args[1], pointOf(command), func(members []string) error {
			var lines []byte
			for _, member := range members {
				lines, _ = jsontext.AppendQuote(lines, member) // it came from JSON
				lines = append(lines, '\n')
			}
			_, err := command.OutOrStdout().Write(printable.AppendJSON(nil, lines))
			return err
		})
	})
}

func printJSON(w io.Writer, value jsontext.Value) error {
	if err := value.Compact(); err != nil {
		return err
	}
	_, err := w.Write(append(printable.AppendJSON(nil, value), '\n'))
	return err
}
