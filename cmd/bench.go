package cmd

import "github.com/spf13/cobra"

func newBenchCommand(a *app) *cobra.Command {
	command := &cobra.Command{Use: "bench", Short: "Measure hopstream on this machine"}
	command.AddCommand(newBenchEngineCommand(a), newBenchPipelineCommand(a), newCopyLoopCommand())
	return command
}

// chosen returns the word of a choice or, if that is every, all the others.
func chosen[T ~string](c choice, every string) (words []T) {
	for _, word := range c.among {
		if word != every && (c.value == word || c.value == every) {
			words = append(words, T(word))
		}
	}
	return words
}
