package cmd

import "github.com/spf13/cobra"

func newAdminCommand(*app) *cobra.Command { return &cobra.Command{Use: "admin"} }
