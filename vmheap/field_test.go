package vmheap

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A fieldModel is an array with fields, and the same in plain Go.
type fieldModel struct {
	Array
	fields []pair
	items  []pair
}

func (m *fieldModel) change(random *rand.Rand, names int, grow bool) {
	name, v := Symbol(random.IntN(names)), Int(random.Int64())
	switch add := grow == (random.IntN(8) > 0); {
	case random.IntN(3) > 0 && add:
		set(&m.fields, Int(int64(name)), v)
		succeed(m.SetField(name, v))
	case add:
		m.items = append(m.items, pair{value: v})
		succeed(m.Append(v))
	case len(m.items) > 0 && random.IntN(3) == 0:
		m.items = m.items[1:]
		succeed(m.Remove(0))
	default:
		unset(&m.fields, Int(int64(name)))
		m.DeleteField(name)
	}
}

func TestFieldsAgainstModel(t *testing.T) {
	s := newStack(t)
	for seed, names := range []int{3, 9, 12, 20, 150, 400} {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		m := &fieldModel{Array: must(s.NewArray(Class{}))}
		for round := range 24 {
			grow := round%12 < 4
			// The loop changes the fields under itself.
			pending := slices.Clone(m.fields)
			isGone := func(p pair) bool { return indexOf(m.fields, p.key) < 0 }
			for name, v := range m.Fields() {
				for isGone(pending[0]) {
					pending = pending[1:]
				}
				require.True(t, pending[0].key.Equal(Int(int64(name))))
				require.True(t, v.Equal(m.fields[indexOf(m.fields, pending[0].key)].value))
				pending = pending[1:]
				m.change(random, names, grow)
			}
			require.Empty(t, slices.DeleteFunc(pending, isGone))
			for range names {
				m.change(random, names, grow)
			}
			(&model{t: t}).compare(&modelObject{Object: m.Object, entries: m.items, fields: m.fields})
		}
	}
}

func TestAddingAFieldBeyondTheSharedOnes(t *testing.T) {
	s := newStack(t)
	for _, n := range []int{maxSharedSlots - 1, maxSharedSlots, maxSharedSlots + 1, 1000} {
		o, next := addFields(must(s.NewInstance(Class{})), n), 0
		for name, v := range o.Fields() {
			require.True(t, int(name) == next && v.Equal(Int(int64(next))))
			next++
		}
		assert.Equal(t, n, next)
	}
}

func TestFieldsStartsAfterTheOldestHoles(t *testing.T) {
	o := addFields(must(newStack(t).NewInstance(Class{})), 100)
	for name := range Symbol(40) {
		o.DeleteField(name)
	}
	assert.Equal(t, 40, o.shape.private.first, "taking the first field again and again would be quadratic")
}
