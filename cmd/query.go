package cmd

import "github.com/spf13/cobra"

func newQueryCommand(*app) *cobra.Command { return &cobra.Command{Use: "query"} }
