package mapping

import (
	"bytes"
	"strings"
	"testing"
)

func TestFoldingAgreesWithTheLibrary(t *testing.T) {
	for _, text := range []string{"@AZ[`az{09", "Acct-Ünï-CODE", "Éa"} {
		for fold, want := range map[Case]string{Lower: strings.ToLower(text), Upper: strings.ToUpper(text)} {
			if got := (&ID{Case: fold}).appendFolded(nil, []byte(text)); string(got) != want {
				t.Errorf("%s of %q is %q, want %q", fold, text, got, want)
			}
		}
	}
}

func BenchmarkFolding(b *testing.B) {
	id, text, buf := &ID{Case: Lower}, []byte("0x01e2919679362dFBC9ee1644Ba9C6da6D6245BB1"), make([]byte, 0, 64)
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			id.appendFolded(buf, text)
		}
	})
	b.Run("bytes.ToLower", func(b *testing.B) {
		for b.Loop() {
			buf = append(buf[:0], bytes.ToLower(text)...)
		}
	})
}
