package bench

import (
	"testing"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
)

// A holder has each container, and its twin of plain Go and Adopt.
type holder struct {
	slice container.Slice[resource]
	byKey container.Map[int, resource]

	plainSlice []cactus.Ref[resource]
	plainMap   map[int]cactus.Ref[resource]
}

func newResources(n int) []cactus.Rc[resource] {
	all := make([]cactus.Rc[resource], n)
	for i := range all {
		all[i] = cactus.New(resource{id: i})
	}
	return all
}

// fill times the adding of n values, which live on, to a new holder. It takes
// out the holder's death, which is the same for both peers.
func fill(b *testing.B, peer string, add func(h cactus.Rc[holder], all []cactus.Rc[resource])) {
	for _, n := range []int{1e3, 1e5} {
		direct(b, n, peer, n, func(b *testing.B) {
			all := newResources(n)
			b.ResetTimer()
			for range b.N {
				h := cactus.New(holder{})
				add(h, all)
				b.StopTimer()
				h.Release()
				b.StartTimer()
			}
		})
	}
}

func appendAll(h cactus.Rc[holder], all []cactus.Rc[resource]) {
	for _, r := range all {
		h.Get().slice.Append(h, r)
	}
}

func BenchmarkContainerAppend(b *testing.B) {
	fill(b, "cactus", appendAll)
	fill(b, "adopt", func(h cactus.Rc[holder], all []cactus.Rc[resource]) {
		for _, r := range all {
			cactus.Adopt(h, r)
			h.Get().plainSlice = append(h.Get().plainSlice, r.Ref())
		}
	})
}

func BenchmarkContainerMapSet(b *testing.B) {
	fill(b, "cactus", func(h cactus.Rc[holder], all []cactus.Rc[resource]) {
		for i, r := range all {
			h.Get().byKey.Set(h, i, r)
		}
	})
	fill(b, "adopt", func(h cactus.Rc[holder], all []cactus.Rc[resource]) {
		h.Get().plainMap = map[int]cactus.Ref[resource]{}
		for i, r := range all {
			cactus.Adopt(h, r)
			h.Get().plainMap[i] = r.Ref()
		}
	})
}

// empty times the removal, and so the death, of each of a holder's n values.
// prepare is not timed.
func empty(b *testing.B, prepare func(all []cactus.Rc[resource]), remove func(h cactus.Rc[holder])) {
	for _, n := range []int{1e4, 1e6} {
		direct(b, n, "cactus", n, func(b *testing.B) {
			for range b.N {
				b.StopTimer()
				h, all := cactus.New(holder{}), newResources(n)
				appendAll(h, all)
				prepare(all)
				for i := range all {
					all[i].Release()
				}
				drops = 0
				b.StartTimer()
				remove(h)
				if drops != n {
					b.Fatalf("%d drops, want %d", drops, n)
				}
				h.Release()
			}
		})
	}
}

func clearSlice(h cactus.Rc[holder]) { h.Get().slice.Clear(h) }

func BenchmarkContainerClear(b *testing.B) { empty(b, func([]cactus.Rc[resource]) {}, clearSlice) }

func BenchmarkContainerDeleteFunc(b *testing.B) {
	empty(b, func([]cactus.Rc[resource]) {}, func(h cactus.Rc[holder]) {
		h.Get().slice.DeleteFunc(h, func(cactus.Ref[resource]) bool { return true })
	})
}

// BenchmarkContainerWeakDeaths is Clear, where each value is in both weak maps.
func BenchmarkContainerWeakDeaths(b *testing.B) {
	var side container.WeakKeyMap[resource, int]
	var cache container.WeakValueMap[int, resource]
	empty(b, func(all []cactus.Rc[resource]) {
		for i, r := range all {
			data := cactus.New(i)
			side.Set(r, data)
			data.Release()
			cache.Set(i, r)
		}
	}, clearSlice)
	if n := side.Len() + cache.Len(); n > 0 {
		b.Fatalf("%d entries are left", n)
	}
}

// A countedSlice is a part of a buffer, and a handle of its own.
type countedSlice struct {
	refs int32
	of   *countedResource
	data []byte
}

var (
	viewSink  cactus.Ref[[]byte]
	sliceSink *countedSlice
)

func BenchmarkContainerView(b *testing.B) {
	data := make([]byte, 64)
	direct(b, 1, "cactus", 1, func(b *testing.B) {
		whole := cactus.New(resource{})
		defer whole.Release()
		for range b.N {
			part := cactus.View(whole, data[4:8])
			viewSink = part.Ref()
			part.Release()
		}
	})
	direct(b, 1, "counted", 1, func(b *testing.B) {
		whole := &countedResource{refs: 1}
		for range b.N {
			whole.Retain()
			part := &countedSlice{1, whole, data[4:8]}
			sliceSink = part
			if part.refs--; part.refs == 0 {
				part.of.Release()
			}
		}
	})
}
