// Command hopstream keeps graph analyses current on a Kafka stream of updates.
package main

import (
	"os"

	"github.com/hopstream/hopstream/cmd"
)

func main() { os.Exit(cmd.Execute()) }
