//go:build cactusdebug

package track

import (
	"cmp"
	"reflect"
	"runtime"
	"sync"
)

// A closed Count keeps the history of its last life, unless its close function zeroes the
// whole value. So the latest lives are also listed by address. A weak pointer would be
// exact, but the runtime keeps all those into one slice in one list.

const historiesPerBatch = 1 << 13

var histories struct {
	sync.Mutex
	latest, earlier map[location]*Book
}

type location struct {
	address uintptr
	typ     reflect.Type
}

// SetHistory records that the Count at this address is closing, and that b was its box.
func SetHistory(address uintptr, b Box) {
	histories.Lock()
	defer histories.Unlock()
	if histories.latest == nil || len(histories.latest) == historiesPerBatch {
		histories.latest, histories.earlier = map[location]*Book{}, histories.latest
	}
	histories.latest[location{address, BoxType(b)}] = b.Header().Book()
}

// ForgetHistory undoes SetHistory, for a Count that starts a new life with the box b.
func ForgetHistory(address uintptr, b Box) {
	histories.Lock()
	defer histories.Unlock()
	delete(histories.latest, location{address, BoxType(b)})
	delete(histories.earlier, location{address, BoxType(b)})
}

// History returns what SetHistory has recorded for a box of like's type, or nil.
func History(address uintptr, like Box) *Book {
	histories.Lock()
	defer histories.Unlock()
	at := location{address, BoxType(like)}
	return cmp.Or(histories.latest[at], histories.earlier[at])
}

// ShareDeath records that b's value died where that of other did. other may be nil, and
// byAddress says that it has come from History.
func (b *Book) ShareDeath(other *Book, byAddress bool) {
	b.death.Store(cmp.Or(other, new(Book)).death.Load())
	b.byAddress.Store(byAddress)
}

// caveat returns a last line for a history that may be another value's.
func caveat(byAddress bool) string {
	if !byAddress {
		return ""
	}
	return "\nThe Count is all zeros. If it has had no Init, this is the history of an earlier one at its address."
}

// InGoMemory reports whether the Go collector looks at *p. Only AddCleanup tells, by a panic.
func InGoMemory[T any](p *T) (ok bool) {
	defer func() { ok = recover() == nil }()
	runtime.AddCleanup(p, func(struct{}) {}, struct{}{}).Stop()
	return true
}
