package arc

// Parts of the package, each tested alone elsewhere, used together.

import (
	"io"
	"testing"

	"github.com/stretchr/testify/require"
)

type failingCloser struct{}

func (failingCloser) Close() error { return io.EOF }

func TestErrorOfACellsOldValueIsReturnedOrReported(t *testing.T) {
	var reported []error
	OnCloseError(func(err error) { reported = append(reported, err) })
	defer OnCloseError(nil)
	var c Cell[failingCloser]
	fill := func() {
		h := NewCloser(failingCloser{})
		c.Store(h)
		h.Release()
	}
	const want = "cactus: Close of arc.failingCloser: EOF"

	fill()
	old := c.Swap(nil)
	require.EqualError(t, old.Close(), want)
	require.Empty(t, reported)

	fill()
	c.Store(nil)
	require.Len(t, reported, 1)
	require.EqualError(t, reported[0], want)
}

type rankedPeer struct {
	peer    Link[rankedPeer]
	rank    int
	dropped *[]int
}

func (p *rankedPeer) DropOrder() int { return p.rank }
func (p *rankedPeer) Drop()          { *p.dropped = append(*p.dropped, p.rank) }

func TestDropOrderDecidesWhicheverGoroutineIsLast(t *testing.T) {
	for range 100 {
		var dropped []int
		a, b := New(rankedPeer{rank: 1, dropped: &dropped}), New(rankedPeer{dropped: &dropped})
		a.Get().peer.Set(a, b)
		b.Get().peer.Set(b, a)
		together(a.Release, b.Release)
		require.Equal(t, []int{0, 1}, dropped)
	}
}

func TestWeakHandleFollowsACountedValue(t *testing.T) {
	v := newTable(nil)
	w := v.refs.Ref().Downgrade()
	defer w.Release()
	h, ok := w.Upgrade()
	require.True(t, ok)
	require.Same(t, v, h.Value())
	h.Release()
	v.refs.Release()
	require.Zero(t, w.StrongCount())
}
