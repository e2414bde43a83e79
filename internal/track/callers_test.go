//go:build cactusdebug

package track_test

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/track"
)

// A lease wraps a handle, so that all its users share one line of each call.
type lease struct{ r cactus.Rc[int] }

func borrow(r cactus.Rc[int]) lease { return lease{r.Clone()} }
func (l lease) close()              { l.r.Release() }
func (l lease) finish()             { l.close() }

var borrowLine, closeLine, finishLine = line(-4), line(-3), line(-2)

func TestSecondReleaseBehindAWrapper(t *testing.T) {
	r := cactus.New(1)
	l, made := borrow(r), line(0)
	l.finish()
	defer func() {
		err, _ := recover().(error)
		require.ErrorIs(t, err, cactus.ErrOverRelease)
		assert.Equal(t, []string{
			"made at " + borrowLine,
			"  called from " + made,
			"released at " + closeLine,
			"  called from " + finishLine,
			"  called from " + line(-9),
			"released again at " + closeLine,
			"  called from " + line(3),
		}, strings.Split(err.Error(), "\n")[1:])
	}()
	l.close()
}

func commonestOrigin(r cactus.Rc[int]) track.Origin {
	return track.Origins(core.BoxOf(r).Header().Book().Tickets())[0]
}

func TestOriginsBehindAWrapper(t *testing.T) {
	r := cactus.New(1)
	_, _ = borrow(r), borrow(r)
	twice := line(-1)
	assert.Equal(t, track.Origin{
		Summary: "2 handles from Clone at " + borrowLine, Callers: []string{"called from " + twice},
	}, commonestOrigin(r))

	var deep func(int)
	deep = func(n int) {
		if n == 0 {
			borrow(r)
		} else {
			deep(n - 1)
		}
	}
	for n := range 3 {
		deep(n + 1)
	}
	borrow(r)
	borrow(r)
	assert.Equal(t, []string{
		"3 called from " + line(-11),
		"  called from " + line(-10),
		"  called from " + line(-7),
		"2 called from " + twice,
		"1 called from " + line(-7),
		"1 called from elsewhere",
	}, commonestOrigin(r).Callers)
}

func TestTicketsOnManyGoroutines(t *testing.T) {
	var book track.Book
	kept, contested := new(track.Ticket), new(track.Ticket)
	book.Issue(kept, "Clone", true)
	book.Issue(contested, "Clone", true)
	var wins atomic.Int32
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for range 100 {
				own := new(track.Ticket)
				book.Issue(own, "Clone", true)
				assert.True(t, book.Tickets()[0] == kept)
				assert.NoError(t, book.End(own))
			}
			if book.End(contested) == nil {
				wins.Add(1)
			}
		})
	}
	wg.Wait()
	assert.EqualValues(t, 1, wins.Load())
	assert.Len(t, book.Tickets(), 1)
}
