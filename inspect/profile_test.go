package inspect_test

import (
	"io"
	"regexp"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/inspect"
	"github.com/cactus-rc/cactus/internal/track"
)

func startProfile(t *testing.T) *pprof.Profile {
	t.Cleanup(inspect.StopProfile)
	return inspect.StartProfile()
}

var leaf = regexp.MustCompile(`(?m)^(\d+) @.*\n#\s+\S+\s+\S*/([^/\s]+)\+0x`)

// leaves returns the count and the innermost function of each stack.
func leaves(t *testing.T, p *pprof.Profile) (all []string) {
	var text strings.Builder
	require.NoError(t, p.WriteTo(&text, 1))
	for _, m := range leaf.FindAllStringSubmatch(text.String(), -1) {
		all = append(all, m[1]+" "+strings.TrimPrefix(m[2], "inspect_test."))
	}
	return all
}

func viaNew() cactus.Rc[int]         { return cactus.New(1) }
func viaNewWithDrop() cactus.Rc[int] { return cactus.NewWithDrop(1, nil) }
func viaNewCyclic() cactus.Rc[int]   { return cactus.NewCyclic(func(cactus.Weak[int]) int { return 1 }) }
func viaMakeMut(r *cactus.Rc[int])   { r.MakeMut(func(n *int) int { return *n }) }

func TestProfileLeafIsTheUsersFrame(t *testing.T) {
	p := startProfile(t)
	for range 2 {
		viaNew()
	}
	viaNewWithDrop()
	shared := viaNewCyclic().Clone()
	viaMakeMut(&shared)
	assert.ElementsMatch(t, []string{"2 viaNew", "1 viaNewWithDrop", "1 viaNewCyclic", "1 viaMakeMut"}, leaves(t, p))
}

func TestProfileFollowsAValue(t *testing.T) {
	p := startProfile(t)
	r := viaNew()
	r.Downgrade()
	viaMakeMut(&r)
	assert.Equal(t, []string{"1 viaNew"}, leaves(t, p))
	r.TryUnwrap()
	assert.Zero(t, p.Count())

	r = viaNew()
	cactus.Adopt(give(r, 2), r)
	assert.Equal(t, 2, p.Count())
	r.Release()
	assert.Zero(t, p.Count())
}

func TestProfileSwitchesOffAndOn(t *testing.T) {
	inspect.StopProfile()
	before := viaNew()
	p := startProfile(t)
	during := viaNew()
	assert.Same(t, p, inspect.StartProfile())
	assert.Same(t, p, pprof.Lookup("cactus.live"))
	assert.Equal(t, 1, p.Count())

	inspect.StopProfile()
	assert.False(t, track.On())
	viaNew()
	assert.Zero(t, p.Count())

	inspect.StartProfile()
	viaNew()
	before.Downgrade()
	viaMakeMut(&before)
	before.Release()
	during.Release()
	assert.Equal(t, 1, p.Count())
}

func TestProfileCountsLeaksWithoutPinningThem(t *testing.T) {
	p := startProfile(t)
	const rounds, leaks = 5, 1000
	for range rounds {
		first := weak.Make(viaNew().Get())
		for range leaks - 1 {
			viaNew()
			brief := viaNew() // it may get the address of a collected leak
			brief.Release()
		}
		runtime.GC()
		assert.Nil(t, first.Value())
	}
	assert.Equal(t, rounds*leaks, p.Count())
	inspect.StopProfile()
	assert.Zero(t, p.Count())
}

func TestProfileOnManyGoroutines(t *testing.T) {
	p := startProfile(t)
	churn := func(meanwhile func()) {
		var wg sync.WaitGroup
		for range 8 {
			wg.Go(func() {
				for range 200 {
					r := viaNew()
					r.Downgrade()
					viaMakeMut(&r)
					cactus.Adopt(give(r, 2), r)
					r.Release()
				}
				viaNew()
			})
		}
		for range 50 {
			meanwhile()
			assert.NoError(t, p.WriteTo(io.Discard, 1))
		}
		wg.Wait()
	}
	churn(func() {})
	assert.Equal(t, 8, p.Count())
	churn(func() { inspect.StopProfile(); inspect.StartProfile() })
	assert.LessOrEqual(t, p.Count(), 8)
}
