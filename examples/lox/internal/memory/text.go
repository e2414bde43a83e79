package memory

import "strings"

// A Text builds a string of any length within a meter's limits. It holds pieces
// until the end, so it takes no block that is larger than the result.
type Text struct {
	Meter *Meter

	pieces []string
	last   strings.Builder // gathers short pieces
	length int
}

const pieceBytes = 32 << 10

// Len returns the number of bytes added.
func (t *Text) Len() int { return t.length }

// Add appends s.
func (t *Text) Add(s string) error {
	if err := t.Meter.Reserve(2 * min(len(s), pieceBytes)); err != nil {
		return err
	}
	t.length += len(s)
	if t.last.Len()+len(s) <= pieceBytes {
		t.last.WriteString(s)
	} else {
		t.pieces = append(t.pieces, t.last.String(), s)
		t.last.Reset()
	}
	return nil
}

// Join returns all that was added.
func (t *Text) Join() (string, error) {
	if t.pieces == nil {
		return t.last.String(), nil
	}
	if err := t.Meter.Reserve(t.length); err != nil {
		return "", err
	}
	return strings.Join(append(t.pieces, t.last.String()), ""), nil
}
