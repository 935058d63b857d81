// Consumer keeps a table of every value, from a results topic in JSON, and prints its changes.
//
//	go run ./examples/consumer localhost:9092 fraud.results
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: consumer BROKER TOPIC")
	}
	type key struct{ analysis, vertex string }
	table := map[key]engine.Value{}
	log.Fatal(consume(context.Background(), os.Args[1], os.Args[2], func(version engine.Version, changes []engine.Change) error {
		// A database would store the version and the offset in the same transaction as the changes.
		for _, c := range changes {
			if table[key{c.Analysis, c.Vertex}] = c.New; !c.New.Valid {
				delete(table, key{c.Analysis, c.Vertex})
			}
			fmt.Printf("version %d: %s of %q is %+v\n", version, c.Analysis, c.Vertex, c.New)
		}
		return nil
	}))
}

// consume calls apply with each version, whole and in order.
func consume(ctx context.Context, broker, topic string, apply func(engine.Version, []engine.Change) error) error {
	client, err := kgo.NewClient(
		kgo.SeedBrokers(broker),
		kgo.ConsumeTopics(topic),
		// Without this, a version from an aborted transaction would be read too.
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
	)
	if err != nil {
		return err
	}
	defer client.Close()
	decoder, err := schemas.NewDecoder(schemas.JSON, nil)
	if err != nil {
		return err
	}
	var applied engine.Version
	var changes []engine.Change
	for {
		fetches := client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return err
		}
		for record := range fetches.RecordsAll() {
			result, err := decoder.DecodeResult(ctx, record)
			if err != nil {
				return err
			}
			if result.Previous != applied {
				return fmt.Errorf("version %d follows %d, but the table is at %d: has retention deleted results?", result.Version, result.Previous, applied)
			}
			// A large version comes in parts, and only all of them make a state that existed.
			if changes = append(changes, result.Changes...); result.Part < result.Parts {
				continue
			}
			if err := apply(result.Version, changes); err != nil {
				return err
			}
			applied, changes = result.Version, nil
		}
	}
}
