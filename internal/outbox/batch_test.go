package outbox

import (
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/producer"
	"github.com/hopstream/hopstream/schemas"
)

func TestOnlyADeadLetterKeepsItsInputsSchemaID(t *testing.T) {
	encoder, err := encode.NewResultEncoder(t.Context(), schemas.JSON, nil, "results")
	if err != nil {
		t.Fatal(err)
	}
	roomy := producer.Topic{MaxBytes: 1 << 20}
	b := NewBatch(producer.Topics{Results: roomy, DeadLetters: roomy}, Encoders{Results: encoder})
	input := &kgo.Record{Headers: []kgo.RecordHeader{{Key: registry.HeaderValueSchema}, {Key: "trace"}}}
	if _, err := b.AddResult(&schemas.Result{Version: 1}, input); err != nil {
		t.Fatal(err)
	}
	b.AddDeadLetter(input, &schemas.Rejection{})
	if got := b.Records[0].Headers; len(got) != 1 || got[0].Key != "trace" {
		t.Errorf("the result has the headers %v, want only trace", got)
	}
	if got := b.Records[1].Headers; got[0].Key != registry.HeaderValueSchema || got[1].Key != "trace" {
		t.Errorf("the dead letter has the headers %v, want the input's first", got)
	}
}

func TestTheSafeLimitHoldsTheLongestChange(t *testing.T) {
	id := strings.Repeat("\x01", engine.MaxIDBytes) // six bytes each in JSON
	label := engine.Value{Valid: true, Label: id}
	result := schemas.Result{Version: 1, Changes: []engine.Change{{Analysis: "rings", Vertex: id, Old: label, New: label, Via: id}}}
	encoder, err := encode.NewResultEncoder(t.Context(), schemas.JSON, nil, "results")
	if err != nil {
		t.Fatal(err)
	}
	add := func(limit int) error {
		batch := NewBatch(producer.Topics{Results: producer.Topic{MaxBytes: limit}}, Encoders{Results: encoder})
		_, err := batch.AddResult(&result, &kgo.Record{Key: make([]byte, limit/3)})
		return err
	}
	if err := add(SafeResultBytes); err != nil {
		t.Error(err)
	}
	if err := add(4096); err == nil || !strings.Contains(err.Error(), "raise its max.message.bytes") {
		t.Errorf("got %v, want the remedy", err)
	}
}
