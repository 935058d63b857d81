package kafka

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
)

func TestClassify(t *testing.T) {
	for _, tc := range []struct {
		err  error
		want Action
	}{
		{io.EOF, LookUp},
		{fmt.Errorf("commit: %w", kerr.IllegalGeneration), Retry},
		{errors.Join(kerr.ConcurrentTransactions, kerr.UnknownTopicID), Recover},
		{fmt.Errorf("take over: %w", Stopf("gone: %w", kerr.NotCoordinator)), Stop},
	} {
		if got := Classify(tc.err); got != tc.want {
			t.Errorf("Classify(%v) = %d, want %d", tc.err, got, tc.want)
		}
	}
}

func TestTheTableIsOrderedAndEveryStopHasARemedy(t *testing.T) {
	if !slices.IsSortedFunc(classes, func(a, b class) int { return int(b.action - a.action) }) {
		t.Error("a milder action comes before a graver one")
	}
	for _, c := range classes {
		if (c.action == Stop) != (c.remedy != "") {
			t.Errorf("%v: action %d with remedy %q", c.err, c.action, c.remedy)
		}
	}
}
