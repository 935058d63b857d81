package kafkatest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/hopstream/hopstream/internal/child"
)

const (
	controller     = "CONTROLLER"
	propertiesFile = "server.properties"
	logFile        = "kafka.log"
)

var (
	commonFlags = []string{
		"-XX:-UsePerfData", "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote",
		"-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
	}
	quickFlags = []string{"-Xms128m", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"}
	fastFlags  = []string{"-Xms1g", "-Xmx1g", "-XX:+UseG1GC", "-XX:MaxGCPauseMillis=20"}
)

// A Node is one process, a broker and a controller. It keeps its ports and its
// data when it is started again.
type Node struct {
	ID int32

	dir               string
	javaFlags         []string
	bound, advertised map[string]string // by listener
	process           *child.Process
}

func newNode(id int32, parent, libs string, options Options) (*Node, error) {
	n := &Node{ID: id, dir: filepath.Join(parent, fmt.Sprint(id)), bound: map[string]string{}, advertised: map[string]string{}}
	tuning := quickFlags
	if options.Fast {
		tuning = fastFlags
	}
	n.javaFlags = slices.Concat(commonFlags, tuning, []string{"-Djava.io.tmpdir=" + n.dir, "-cp", filepath.Join(libs, "*")})
	for _, listener := range append(slices.Sorted(maps.Keys(options.Listeners)), Plaintext, controller) {
		address, err := child.FreeAddress()
		if err != nil {
			return nil, err
		}
		n.bound[listener], n.advertised[listener] = address, address
		if options.Advertise != nil && options.Listeners[listener] != "" {
			n.advertised[listener] = options.Advertise(listener, address)
		}
	}
	return n, os.Mkdir(n.dir, 0o700)
}

func (n *Node) java(args ...string) *exec.Cmd {
	cmd := exec.Command("java", slices.Concat(n.javaFlags, args)...)
	cmd.Dir = n.dir
	return cmd
}

func (n *Node) format(clusterID string, properties []byte, options Options) error {
	if err := os.WriteFile(filepath.Join(n.dir, propertiesFile), properties, 0o600); err != nil {
		return err
	}
	args := []string{
		"kafka.tools.StorageTool", "format", "--cluster-id", clusterID, "--config", propertiesFile,
		"--feature", fmt.Sprint("transaction.version=", cmp.Or(options.TransactionVersion, 2)),
	}
	if output, err := n.java(append(args, options.FormatArgs...)...).CombinedOutput(); err != nil {
		return fmt.Errorf("format node %d: %w\n%s", n.ID, err, output)
	}
	return nil
}

// Start starts a node that is down. [Cluster.Await] waits for it.
func (n *Node) Start() error {
	log, err := os.OpenFile(filepath.Join(n.dir, logFile), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	cmd := n.java("kafka.Kafka", propertiesFile)
	cmd.Stdout, cmd.Stderr = log, log
	n.process, err = child.Start(cmd)
	return errors.Join(err, log.Close())
}

// Kill is kill -9.
func (n *Node) Kill() {
	if n.process != nil {
		n.process.Kill()
	}
}

// Stop shuts a node down in order, so that it hands over what it leads.
func (n *Node) Stop() {
	n.process.Signal(syscall.SIGTERM)
	n.process.Wait()
}

// Log returns the node's latest warnings and errors.
func (n *Node) Log() string {
	const limit = 4 << 10
	text, err := os.ReadFile(filepath.Join(n.dir, logFile))
	if err != nil {
		return err.Error()
	}
	return string(text[max(0, len(text)-limit):])
}
