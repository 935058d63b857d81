package kafkatest

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// forTests makes a small broker that reacts at once.
var forTests = map[string]string{
	"process.roles":              "broker,controller",
	"controller.listener.names":  controller,
	"inter.broker.listener.name": Plaintext,
	"super.users":                "User:ANONYMOUS",
	"auto.create.topics.enable":  "false",

	"offsets.topic.num.partitions":         "2",
	"transaction.state.log.num.partitions": "2",
	"num.network.threads":                  "2",
	"num.io.threads":                       "4",
	"background.threads":                   "4",
	"log.cleaner.dedupe.buffer.size":       "8388608",

	"group.min.session.timeout.ms":     "500",
	"group.initial.rebalance.delay.ms": "0",
	"broker.heartbeat.interval.ms":     "500",
	"broker.session.timeout.ms":        "4000",
	"replica.fetch.backoff.ms":         "100",
	"log.initial.task.delay.ms":        "1000",
	"log.retention.check.interval.ms":  "1000",
	"log.segment.delete.delay.ms":      "1000",
}

// properties returns a node's server.properties.
func properties(node *Node, all []*Node, options Options) []byte {
	replicas := min(len(all), 3)
	quorum := replicas/2 + 1
	protocols := map[string]string{Plaintext: "PLAINTEXT", controller: "PLAINTEXT"}
	maps.Copy(protocols, options.Listeners)
	voters := map[string]string{}
	for _, voter := range all {
		voters[fmt.Sprint(voter.ID)] = voter.bound[controller]
	}

	settings := map[string]string{
		"node.id":                        fmt.Sprint(node.ID),
		"log.dirs":                       filepath.Join(node.dir, "data"),
		"controller.quorum.voters":       join(voters, "@", ","),
		"listeners":                      join(node.bound, "://", ","),
		"advertised.listeners":           join(node.advertised, "://", ","),
		"listener.security.protocol.map": join(protocols, ":", ","),

		"default.replication.factor":               fmt.Sprint(replicas),
		"offsets.topic.replication.factor":         fmt.Sprint(replicas),
		"transaction.state.log.replication.factor": fmt.Sprint(replicas),
		"min.insync.replicas":                      fmt.Sprint(quorum),
		"transaction.state.log.min.isr":            fmt.Sprint(quorum),
	}
	maps.Copy(settings, forTests)
	maps.Copy(settings, options.Properties)
	return []byte(join(settings, "=", "\n") + "\n")
}

func join(pairs map[string]string, within, between string) string {
	var items []string
	for _, key := range slices.Sorted(maps.Keys(pairs)) {
		items = append(items, key+within+pairs[key])
	}
	return strings.Join(items, between)
}
