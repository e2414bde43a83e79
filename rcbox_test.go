package cactus

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/track"
)

func TestHandlesAreOneWord(t *testing.T) {
	word := unsafe.Sizeof(uintptr(0))
	require.Equal(t, [4]uintptr{word, word, word, word}, [4]uintptr{
		unsafe.Sizeof(Rc[int]{}), unsafe.Sizeof(Link[int]{}), unsafe.Sizeof(Ref[int]{}), unsafe.Sizeof(Weak[int]{}),
	})
}

func TestHeaderIsAtMost24Bytes(t *testing.T) {
	if track.Debug {
		t.Skip("cactusdebug adds the ledger")
	}
	require.LessOrEqual(t, unsafe.Offsetof(box[int64]{}.value), uintptr(24))
}

func TestNoCountWraps(t *testing.T) {
	r, owner := New(1), New(Link[int]{})
	w := r.Downgrade()
	b := &r.Ref().borrowed[0].header
	b.handles, b.weaks = maxCount-1, maxCount
	_ = r.Clone()
	owner.Get().Set(owner, r)
	owner.Ref().borrowed[0].header.vertex.Adopt(b.vertex, maxCount-1)
	shared := owner.Clone()

	for name, overflow := range map[string]func(){
		"Clone":      func() { r.Clone() },
		"Upgrade":    func() { w.Upgrade() },
		"Downgrade":  func() { r.Downgrade() },
		"Weak.Clone": func() { w.Clone() },
		"Adopt":      func() { Adopt(r, r) },
		"Set":        func() { new(Link[int]).Set(r, r) },
		"View":       func() { View(r, 0) },
		"MakeMut":    func() { shared.MakeMut(func(*Link[int]) Link[int] { panic("too late") }) },
	} {
		func() {
			defer func() {
				err, _ := recover().(error)
				require.ErrorIs(t, err, ErrOverflow, name)
				require.ErrorContains(t, err, name)
			}()
			overflow()
		}()
	}
	owner.Get().Set(owner, r) // the same target needs no further count
	require.Equal(t, 2*maxCount, r.StrongCount())
	require.Equal(t, maxCount, r.WeakCount())
}
