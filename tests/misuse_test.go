package tests

// What each build says of a handle that is used after its release.

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/track"
)

func here() string {
	_, file, line, _ := runtime.Caller(1)
	return fmt.Sprintf("%s:%d", file, line)
}

func TestValueIsWhatGetPointsAt(t *testing.T) {
	n := &node{log: new(dropLog)}
	r := New(n)
	var link Link[*node]
	link.Set(r, r)
	ref := r.Ref()
	require.True(t, r.Value() == n && link.Value() == n && ref.Value() == n)
	r.Release()
	requireMisuse(t, cactus.ErrNil, "Value", func() { r.Value() })
	requireMisuse(t, cactus.ErrDropped, "Value", func() { link.Value() })
	requireMisuse(t, cactus.ErrDropped, "Value", func() { ref.Value() })
}

func TestEveryUseOfAReleasedCopyPanics(t *testing.T) {
	if !track.Debug {
		t.Skip("only cactusdebug tells copies apart")
	}
	var log dropLog
	kept := log.node("kept")
	defer kept.Release()
	r, w, made := kept.Clone(), kept.Downgrade(), here()
	stale, staleWeak := r, w
	released := func() string { r.Release(); w.Release(); return here() }()
	link := &kept.Get().next
	for i, use := range []func(){
		func() { stale.Get() }, func() { stale.Value() }, func() { stale.Clone() }, func() { stale.Ref() },
		func() { stale.Downgrade() }, func() { stale.StrongCount() }, func() { stale.WeakCount() },
		func() { stale.GetMut() }, func() { stale.MakeMut(copyOf) }, func() { stale.TryUnwrap() },
		func() { stale.IntoInner() }, func() { stale.Take() }, func() { As[node](stale) }, func() { View(stale, 0) },
		func() { Adopt(stale, kept) }, func() { Adopt(kept, stale) }, func() { Unadopt(stale, kept) }, func() { Unadopt(kept, stale) },
		func() { link.Set(stale, kept) }, func() { link.Set(stale, nil) }, func() { link.Set(kept, stale) },
		func() { staleWeak.Upgrade() }, func() { staleWeak.Clone() }, func() { staleWeak.StrongCount() },
	} {
		err, _ := panicOf(use).(error)
		require.ErrorIs(t, err, cactus.ErrOverRelease, i)
		require.ErrorContains(t, err, made+" was released at "+released, i)
	}
	requireMisuse(t, cactus.ErrOverRelease, "cactus: Get of", func() { stale.Get() })
	require.True(t, stale.Alive() && !stale.IsNil() && !staleWeak.IsNil())
	require.NotContains(t, fmt.Sprint(stale, staleWeak), "PANIC")
	require.Equal(t, [2]int{1, 0}, counts(kept))
}

func TestUseOfADeadValueSaysWhereItDiedOrHowToFindOut(t *testing.T) {
	var log dropLog
	owner, child, other := log.node("owner"), log.node("child"), log.node("other")
	defer other.Release()
	var link Link[node]
	link.Set(owner, child)
	stale, ref := child, child.Ref()
	child.Release()
	want := func() string { owner.Release(); return "it died at " + here() }()
	if !track.Debug {
		want = "value has been dropped (build with -tags cactusdebug"
		requireMisuse(t, cactus.ErrOverRelease, "-tags cactusdebug", stale.Release)
	}
	for _, use := range []func(){
		func() { ref.Get() }, func() { ref.Clone() }, func() { link.Get() }, func() { link.Clone() }, func() { stale.Get() },
		func() { stale.Clone() }, func() { Adopt(other, ref) }, func() { Adopt(ref, other) }, func() { other.Get().next.Set(other, ref) },
	} {
		requireMisuse(t, cactus.ErrDropped, want, use)
	}
}
