// Command withkafka starts Apache Kafka, runs a command with the brokers'
// addresses in HOPSTREAM_TEST_BROKERS, and stops Kafka again.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"

	"github.com/hopstream/hopstream/internal/child"
	"github.com/hopstream/hopstream/internal/kafkatest"
)

func main() {
	var options kafkatest.Options
	flag.IntVar(&options.Brokers, "brokers", 1, "number of brokers")
	flag.IntVar(&options.TransactionVersion, "transaction-version", 2, "the cluster's transaction.version")
	flag.BoolVar(&options.Fast, "fast", false, "tune the JVM for speed, not for a quick start")
	if flag.Parse(); flag.NArg() == 0 {
		fmt.Fprintln(os.Stderr, "usage: withkafka [flags] COMMAND [ARGUMENT...]")
		os.Exit(2)
	}
	status, err := run(options, flag.Args())
	if err != nil {
		fmt.Fprintln(os.Stderr, "withkafka:", err)
	}
	os.Exit(status)
}

func run(options kafkatest.Options, args []string) (status int, err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	cluster, err := kafkatest.Launch(ctx, options)
	if err != nil {
		return 1, err
	}
	defer cluster.Close()

	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Env = append(os.Environ(), "HOPSTREAM_TEST_BROKERS="+strings.Join(cluster.Brokers(), ","))
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	process, err := child.Start(cmd)
	if err != nil {
		return 1, err
	}
	return process.Wait(), nil
}
