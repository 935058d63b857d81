package config

import (
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl"
	"go.yaml.in/yaml/v3"

	"github.com/hopstream/hopstream/internal/secrets"
)

// Kafka says how to reach the cluster.
type Kafka struct {
	Brokers        []string
	SessionTimeout time.Duration
	TLS            *secrets.ClientTLS // nil for plain text
	SASL           sasl.Mechanism     // nil for none
}

// ClientOptions returns what every client of the cluster needs.
func (k *Kafka) ClientOptions() []kgo.Opt {
	options := []kgo.Opt{kgo.SeedBrokers(k.Brokers...)}
	if k.TLS != nil {
		// kgo.DialTLSConfig would keep one set of authorities for the client's life.
		options = append(options, kgo.Dialer(k.TLS.Dial))
	}
	if k.SASL != nil {
		options = append(options, kgo.SASL(k.SASL))
	}
	return options
}

func (p *parser) kafka(s setting) {
	p.mapping(s, keys{
		"brokers":         p.brokers,
		"session_timeout": func(s setting) { p.config.Kafka.SessionTimeout = p.duration(s, 100*time.Millisecond, time.Hour) },
		"tls":             func(s setting) { p.config.Kafka.TLS = p.clientTLS(s) },
		"sasl":            func(s setting) { p.config.Kafka.SASL = p.sasl(s) },
	})
}

// clientTLS takes true, false or a mapping. An empty one still turns TLS on.
func (p *parser) clientTLS(s setting) *secrets.ClientTLS {
	client := &secrets.ClientTLS{}
	if s.Kind == yaml.ScalarNode && !isNull(s.Node) {
		if !p.boolean(s) {
			return nil
		}
		return client
	}
	var certFile, keyFile string
	p.mapping(s, keys{
		"ca_file":     func(s setting) { client.Authorities = p.authorities(s) },
		"cert_file":   func(s setting) { certFile = p.text(s) },
		"key_file":    func(s setting) { keyFile = p.text(s) },
		"server_name": func(s setting) { client.ServerName = p.text(s) },
	})
	client.KeyPair = p.keyPair(s, certFile, keyFile)
	return client
}

// brokers also takes addresses joined by commas, as one variable holds them.
func (p *parser) brokers(s setting) {
	var brokers []string
	add := func(s setting) {
		for broker := range strings.SplitSeq(p.text(s), ",") {
			broker = strings.TrimSpace(broker)
			if host, port, ok := splitAddress(broker); !ok || host == "" || port == 0 {
				p.fail(s, "%s is not a broker's address; write host:port, as in localhost:9092", s.name)
			}
			brokers = append(brokers, broker)
		}
	}
	if s.Kind == yaml.ScalarNode {
		add(s)
	} else {
		p.filledList(s, add)
	}
	p.config.Kafka.Brokers = brokers
}

func splitAddress(address string) (host string, port uint64, ok bool) {
	host, digits, err := net.SplitHostPort(address)
	if err != nil || strings.ContainsAny(host, "/@ ") {
		return "", 0, false
	}
	port, err = strconv.ParseUint(digits, 10, 16)
	return host, port, err == nil
}
