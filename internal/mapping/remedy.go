package mapping

import (
	"errors"
	"fmt"
)

// A settingError is about text that a mapping's setting could make readable.
// Native updates have no such settings, and need another remedy.
type settingError struct {
	cause  string
	remedy string // with a %s for where the setting goes
	inFile bool   // a table has the same setting under the input's file
	plain  string // the remedy that needs no setting
}

const (
	plainNumber = "write digits with an optional decimal point, as in 1234.5"
	plainTime   = "write it in RFC 3339 with a zone, as in 2024-03-04T15:04:05Z, or in Unix milliseconds"
)

func (e *settingError) Error() string { return e.setAt("in the mapping") }

func (e *settingError) setAt(place string) string {
	return e.cause + "; " + fmt.Sprintf(e.remedy, place)
}

// Remedied returns an error of a Number or a Time with a remedy that this input has.
func (m *Mapping) Remedied(err error) error {
	switch e, ok := errors.AsType[*settingError](err); {
	case !ok || !m.IsNative():
		return err
	case m.InTable && e.inFile:
		return errors.New(e.setAt("under the input's file"))
	default:
		return errors.New(e.cause + "; " + e.plain)
	}
}

// numberError and timeError are for a setting that only a mapping has.
func numberError(cause, remedy string) error { return &settingError{cause, remedy, false, plainNumber} }

func timeError(cause, remedy string) error { return &settingError{cause, remedy, false, plainTime} }

// decimalError and dateError are for decimal, order and zone, which a table has too.
func decimalError(cause, remedy string) error { return &settingError{cause, remedy, true, plainNumber} }

func dateError(cause, remedy string) error { return &settingError{cause, remedy, true, plainTime} }
