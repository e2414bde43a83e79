package vmheap

import (
	"math"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/asan"
	"github.com/cactus-rc/cactus/internal/track"
)

// newStack returns the stack of a new heap, and checks at the end of the test that
// emptying it leaves nothing alive.
func newStack(t *testing.T) *Stack {
	s := New().NewStack()
	t.Cleanup(func() {
		s.Truncate(0)
		assert.Zero(t, s.heap.Live())
	})
	return s
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func second[T any](_ T, ok bool) bool { return ok }

func errorOf[T any](_ T, err error) error { return err }

// withFinalizer pushes an instance that calls f when it is dropped.
func withFinalizer(t *testing.T, s *Stack, f func()) Value {
	o := must(s.NewInstance(Class{}))
	require.NoError(t, o.SetFinalizer(func(*Object) { f() }))
	return o.Value()
}

func TestValueKinds(t *testing.T) {
	s := newStack(t)
	values := []struct {
		v    Value
		kind Kind
		text string
	}{
		{Value{}, KindNil, "nil"},
		{Bool(false), KindBool, "false"},
		{Bool(true), KindBool, "true"},
		{Int(0), KindInt, "0"},
		{Int(-1), KindInt, "-1"}, // the same bits as an object
		{Int(math.MinInt64), KindInt, "-9223372036854775808"},
		{Float(0), KindFloat, "0"},
		{Float(math.Float64frombits(objectBits)), KindFloat, "NaN"},
		{String(""), KindString, ""},
		{String("ab"), KindString, "ab"}, // the same bits as true
		{must(s.NewInstance(Class{})).Value(), KindInstance, "<instance>"},
		{must(s.NewArray(Class{})).Value(), KindArray, "<array>"},
	}
	for i, c := range values {
		assert.Equal(t, c.kind, c.v.Kind())
		assert.Equal(t, c.text, c.v.String())
		assert.Equal(t, i > 1, c.v.Truthy(), c.text)
		assert.Equal(t,
			[]bool{c.kind == KindNil, c.kind == KindBool, c.kind == KindInt, c.kind == KindFloat, c.kind == KindString, c.kind >= KindInstance},
			[]bool{c.v.IsNil(), second(c.v.AsBool()), second(c.v.AsInt()), second(c.v.AsFloat()), second(c.v.AsString()), second(c.v.AsObject())},
			c.text)
		for j, other := range values {
			assert.Equal(t, i == j && c.text != "NaN", c.v.Equal(other.v), "%v, %v", c.v, other.v)
		}
		s.Push(c.v)
		s.Replace(1, c.v)
		s.Set(s.Len()-1, c.v)
		assert.Equal(t, c.text, s.Peek(0).String())
	}
	assert.True(t, String("abc"[1:]).Equal(String("bc")))
	assert.True(t, Float(0).Equal(Float(math.Copysign(0, -1))))
	assert.Equal(t, "Kind(99)", Kind(99).String())
}

func TestCosts(t *testing.T) {
	assert.LessOrEqual(t, unsafe.Sizeof(Value{}), uintptr(16))
	if track.Debug || asan.Enabled {
		t.Skip("these builds allocate more")
	}
	s := newStack(t)
	text := s.heap.Name(s.heap.Intern("text"))
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		for _, v := range [...]Value{Bool(true), Int(1 << 40), Float(0.5), String(text)} {
			s.Push(v)
		}
		s.Truncate(0)
	}))
	assert.Equal(t, 1.0, testing.AllocsPerRun(10, func() {
		o := must(s.NewInstance(Class{}))
		for name := range Symbol(3) {
			_ = o.SetField(name, Int(1))
		}
		s.Pop()
	}))
}
