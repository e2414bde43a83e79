package cactustest

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/internal/track"
)

type table struct{ refs arc.Count[table] }

func (t *table) IncrRef() { t.refs.Retain() }
func (t *table) DecrRef() { t.refs.Release() }

func get(t *table)  { t.IncrRef() }
func scan(t *table) { t.IncrRef(); t.DecrRef() }

func TestValueThatRestsInAPoolIsNoLeak(t *testing.T) {
	pooled := new(table)
	s := checked(t, func(*testing.T) {
		for range 3 {
			pooled.refs.Init(pooled, nil)
			scan(pooled)
			pooled.DecrRef()
		}
	})
	require.Empty(t, s.errors)
}

func TestReportSaysWhoRetained(t *testing.T) {
	s := checked(t, func(*testing.T) {
		v := new(table)
		v.refs.Init(v, nil)
		for range 1000 {
			get(v)
		}
		scan(v)
		v.DecrRef()
	})
	require.Regexp(t, `Held by a reference of its Count:\n  cactustest.table made at \S+count_seal_test.go:\d+\n    not released: 1,000 references`, s.errors)
	if track.Debug {
		require.Regexp(t, `unbalanced: cactustest.get: 1,000 retained, 0 released\n +1,000 retained by cactustest.get at \S+, through cactustest.\(\*table\).IncrRef\n`, s.errors)
		require.Contains(t, s.errors, "in all: 1,002 retained, 2 released; 2 functions balance")
	}
}

func TestOverReleaseSaysWhoReleased(t *testing.T) {
	if !track.Debug {
		t.Skip("only cactusdebug keeps a tally")
	}
	v := new(table)
	v.refs.Init(v, nil)
	defer func() {
		err := recover().(error)
		require.ErrorIs(t, err, cactus.ErrOverRelease)
		require.Regexp(t, `: 1 retained, 2 released\n(?s:.*) +1 released by \S+ at \S+, through cactustest.\(\*table\).DecrRef`, err)
	}()
	v.DecrRef()
	v.DecrRef()
}

func TestSealedValueIsBlamedOnItsOwner(t *testing.T) {
	outsider := arc.New(0)
	defer outsider.Release()
	for want, owner := range map[string]func() arc.Arc[int]{
		"and 1 value that it owns":            func() arc.Arc[int] { return arc.New(0) },
		"not ended: 1 link made after a Seal": func() arc.Arc[int] { return outsider },
	} {
		s := checked(t, func(*testing.T) {
			log := arc.New("log")
			defer log.Release()
			arc.Seal(log)
			arc.Adopt(owner(), log)
		})
		require.Contains(t, s.errors, want)
		require.Equal(t, 1, strings.Count(s.errors, " made at "))
	}
}
