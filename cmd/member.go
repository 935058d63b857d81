package cmd

import (
	"cmp"
	"errors"
	"net/http"
	"os"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/api/client"
	"github.com/hopstream/hopstream/internal/secrets"
)

const defaultMemberURL = "http://127.0.0.1:8080"

// memberFlags say which member a command asks.
type memberFlags struct {
	app                            *app
	config, url, tokenFile, caFile string
}

func addMemberFlags(a *app, command *cobra.Command) *memberFlags {
	m, flags := &memberFlags{app: a}, command.PersistentFlags()
	flags.StringVarP(&m.config, "config", "c", "", "take the address, token and certificate from this configuration `file`")
	flags.StringVar(&m.url, "url", "", "the member's `address` (default: that of --config, or "+defaultMemberURL+")")
	flags.StringVar(&m.tokenFile, "token-file", "", "the `file` with the bearer token (default: that of --config, or $HOPSTREAM_TOKEN)")
	flags.StringVar(&m.caFile, "ca-file", "", "trust the authorities in this PEM `file`")
	return m
}

// ask runs a function with a client of the member.
func (m *memberFlags) ask(run func(*client.Client) error) error {
	target, err := m.target()
	if err != nil {
		return err
	}
	c, err := client.New(target)
	if err != nil {
		return usageErrorf("--url: %w", err)
	}
	defer c.Close()
	err = run(c)
	if problem, ok := errors.AsType[*api.Problem](err); ok {
		switch {
		case problem.Status == http.StatusUnauthorized:
			return usageErrorf("the token is missing or wrong; give --token-file or --config, or export HOPSTREAM_TOKEN")
		case problem.Status == http.StatusBadRequest, problem.Code == "unknown_analysis", problem.Code == "unknown_topic":
			return usageError{err}
		}
	}
	return err
}

func (m *memberFlags) target() (client.Target, error) {
	target, err := m.configured()
	if err != nil {
		return target, err
	}
	if m.url != "" {
		target.URL, target.TLS = m.url, nil
	}
	if target.Token = cmp.Or(target.Token, os.Getenv("HOPSTREAM_TOKEN")); m.tokenFile != "" {
		token, err := secrets.Text(m.tokenFile)
		if err != nil {
			return target, usageErrorf("cannot read --token-file: %w", err)
		}
		target.Token = token.Get()
	}
	if m.caFile != "" {
		authorities, err := secrets.Authorities(m.caFile)
		if err != nil {
			return target, usageErrorf("cannot read --ca-file: %w", err)
		}
		target.TLS = (&secrets.ClientTLS{Authorities: authorities}).Config()
	}
	return target, nil
}

func (m *memberFlags) configured() (client.Target, error) {
	if m.config == "" {
		return client.Target{URL: defaultMemberURL}, nil
	}
	cfg, err := m.app.loadConfig(m.config)
	if err != nil {
		return client.Target{}, err
	}
	if cfg.HTTP.Listen == "" && m.url == "" {
		return client.Target{}, usageErrorf("http.listen is empty in %s, so the member serves nothing; set it, or give --url", m.config)
	}
	return client.TargetOf(&cfg.HTTP), nil
}
