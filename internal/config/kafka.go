package config

import (
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"go.yaml.in/yaml/v3"
)

// Kafka says how to reach the cluster.
type Kafka struct {
	Brokers        []string
	SessionTimeout time.Duration
}

func (p *parser) kafka(s setting) {
	p.mapping(s, keys{
		"brokers":         p.brokers,
		"session_timeout": func(s setting) { p.config.Kafka.SessionTimeout = p.duration(s, 100*time.Millisecond, time.Hour) },
	})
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

// ClientOptions returns what every client of the cluster needs.
func (k *Kafka) ClientOptions() []kgo.Opt { return []kgo.Opt{kgo.SeedBrokers(k.Brokers...)} }
