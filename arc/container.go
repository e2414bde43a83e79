package arc

import (
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// An anyContainer is a Slice or a Map of any type. It is one word that no reader writes, so that
// MakeMut may copy it while others read. A method that may need an element's box is given
// a box of that type, as like.
type anyContainer struct {
	storage atomic.Pointer[storage] // nil until the first element; changes only under the old one's mu
}

// A storage has the elements of a container. A copy of the container shares it. So once the owner
// has been copied, the storage no longer changes: each that edits it takes a clone first.
type storage struct {
	mu       sync.RWMutex // taken before the lock of a graph
	contents contents     // guarded by mu

	owner  *extra // which stays with a value that moves
	copies uint32 // those of the owner, when it got this storage
}

// The contents of a storage are those of a Slice or of a Map.
type contents interface {
	len() int
	// appendTo appends the elements, in order.
	appendTo([]*header) []*header
	// clone makes empty contents from a nil pointer.
	clone() contents
}

// readLock returns c's storage, locked for reading, or nil if it has none.
func (c *anyContainer) readLock() *storage {
	for {
		s := c.storage.Load()
		if s == nil {
			return nil
		}
		if s.mu.RLock(); c.storage.Load() == s {
			return s
		}
		s.mu.RUnlock()
	}
}

// lock is readLock for a writer.
func (c *anyContainer) lock() *storage {
	for {
		s := c.storage.Load()
		if s == nil {
			return nil
		}
		if s.mu.Lock(); c.storage.Load() == s {
			return s
		}
		s.mu.Unlock()
	}
}

func (c *anyContainer) len() int {
	s := c.readLock()
	if s == nil {
		return 0
	}
	defer s.mu.RUnlock()
	return s.contents.len()
}

// each calls yield for the elements of one moment, which it holds until their turns are over.
// At that moment it calls also, unless that is nil.
func (c *anyContainer) each(call string, like track.Box, also func(contents), yield func(int, *header) bool) {
	elements := make([]*header, 0, 8)
	next, held := 0, 0 // the elements between these have a handle to release
	releaseNext := func() {
		next++
		elements[next-1].release(boxAt(elements[next-1], like), &graph.Call{})
	}
	releaseRest := func() {
		for next < held {
			releaseNext()
		}
	}
	defer func() {
		if next < held {
			destructor.Resume(recover(), releaseRest)
		}
	}()
	func() {
		if s := c.readLock(); s != nil {
			defer s.mu.RUnlock()
			if l, ok := s.contents.(*sliceContents); ok {
				elements = l.appendTo(elements) // a direct call keeps a few on the stack
			} else {
				elements = s.contents.appendTo(nil)
			}
			if also != nil {
				also(s.contents)
			}
			for ; held < len(elements); held++ {
				elements[held].hold(boxAt(elements[held], like), call)
			}
		}
	}()
	for next < held && yield(next, elements[next]) {
		releaseNext()
	}
	releaseRest()
}

// hold counts one more handle to an element, whatever its stage. One may be dead, if it
// was stored while it was being dropped.
func (h *header) hold(b track.Box, call string) {
	switch err := h.raise(false); {
	case err == nil:
	case h.HasValue():
		panic(core.Misuse(b, call, err))
	default:
		h.add(oneHandle)
	}
}
