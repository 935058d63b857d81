package producer

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/schemas"
)

func TestOnlyADeadLetterKeepsItsInputsSchemaID(t *testing.T) {
	encoder, err := schemas.NewResultEncoder(t.Context(), schemas.JSON, nil, "results")
	if err != nil {
		t.Fatal(err)
	}
	roomy := Topic{MaxBytes: 1 << 20}
	b := NewBatch(Topics{Results: roomy, DeadLetters: roomy}, Encoders{Results: encoder})
	input := &kgo.Record{Headers: []kgo.RecordHeader{{Key: schemas.HeaderSchemaID}, {Key: "trace"}}}
	if _, err := b.AddResult(&schemas.Result{Version: 1}, input); err != nil {
		t.Fatal(err)
	}
	b.AddDeadLetter(input, &schemas.Rejection{})
	if got := b.records[0].Headers; len(got) != 1 || got[0].Key != "trace" {
		t.Errorf("the result has the headers %v, want only trace", got)
	}
	if got := b.records[1].Headers; got[0].Key != schemas.HeaderSchemaID || got[1].Key != "trace" {
		t.Errorf("the dead letter has the headers %v, want the input's first", got)
	}
}
