//go:build cactusdebug

package track

import (
	"runtime"
	"sync"
	"weak"
)

// histories has the *Book of each closed Count's last life, by a weak pointer to the
// Count. The Count cannot keep it, since a close function often zeroes the whole value.
var histories sync.Map

// SetHistory records the history of count, until the Go collector frees that. book
// may be nil, and must not lead to count once the value has been dropped.
func SetHistory[C any](count *C, book *Book) {
	key := any(weak.Make(count))
	if _, known := histories.Swap(key, book); !known {
		runtime.AddCleanup(count, histories.Delete, key)
	}
}

// History returns what SetHistory has recorded, or nil.
func History[C any](count *C) *Book {
	found, _ := histories.Load(weak.Make(count))
	book, _ := found.(*Book)
	return book
}

// ShareDeath records that b's value died where that of other did, if other is not nil.
func (b *Book) ShareDeath(other *Book) {
	if other != nil {
		b.death.Store(other.death.Load())
	}
}
