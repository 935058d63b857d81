package kafka

import (
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

func TestLoggerThinsOutRepeats(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var lines strings.Builder
		log := Logger(slog.New(slog.NewTextHandler(&lines, nil)))
		for range 25 {
			log.Log(kgo.LogLevelError, "unable to dial")
			time.Sleep(time.Second)
		}
		log.Log(kgo.LogLevelWarn, "something else")
		if text := lines.String(); strings.Count(text, "unable to dial") != 3 || strings.Count(text, "level=WARN") != 4 {
			t.Errorf("logged:\n%s", text)
		}
	})
}
