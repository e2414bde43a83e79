//go:build cactusdebug

package track

import "github.com/cactus-rc/cactus/internal/misuse"

// Debug reports whether the build has the cactusdebug tag.
const Debug = misuse.Debug

// siteFrames leaves room for the callers of the first line of the user.
const siteFrames = 32

// A Ledger is the part of a header that records the history of its box. It comes
// first, so a pointer to a box is one to its Book.
type Ledger struct{ book Book }

// Book implements [Header].
func (l *Ledger) Book() *Book { return &l.book }

// An Epitaph, embedded in a value, says that the value is read after its death on
// purpose, as package vmheap does to see that it is dead.
type Epitaph struct{ book *Book }

func (e *Epitaph) engrave(book *Book) { e.book = book }

// ExplainDeath adds to err where e's value died, if that is known.
func ExplainDeath(e *Epitaph, err error) error { return e.book.withDeath(err) }

// SampleHandle returns the probes for a new strong handle to b.
func SampleHandle(b Box) Probes {
	if lot, wanted := Draw(); wanted && b.Header().IsAlive() {
		return SampleValue(Type(b), lot)
	}
	return nil
}
