package cmd

import "github.com/spf13/cobra"

func newResendCommand(*app) *cobra.Command { return &cobra.Command{Use: "resend"} }
