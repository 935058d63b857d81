package cmd

import "github.com/spf13/cobra"

func newAuditCommand(*app) *cobra.Command { return &cobra.Command{Use: "audit"} }
