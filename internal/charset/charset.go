// Package charset tells a text's encoding from its first bytes.
package charset

import (
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

// UTF16 returns the UTF-16 that a text is in, or nil. It goes by a byte-order
// mark, or by the zero in an ASCII character.
func UTF16(start []byte) encoding.Encoding {
	switch {
	case len(start) < 4:
		return nil
	case string(start[:2]) == "\xff\xfe", start[0] != 0 && start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case string(start[:2]) == "\xfe\xff", start[1] != 0 && start[0] == 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
