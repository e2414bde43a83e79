package vmheap

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/track"
)

const megabyte = 1 << 20

// measure returns the bytes that f leaves in use, and those that it allocates.
func measure(f func()) (kept, allocated int64) {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	f()
	runtime.GC()
	runtime.ReadMemStats(&after)
	return int64(after.HeapAlloc - before.HeapAlloc), int64(after.TotalAlloc - before.TotalAlloc)
}

// succeed is require.NoError for hot loops.
func succeed(errs ...error) { must(0, errors.Join(errs...)) }

// size scales a count of steps to what the build can afford.
func size(n int) int {
	if testing.Short() || track.Debug {
		return n / 10
	}
	return n
}

func addFields(o *Object, n int) *Object {
	for name := range Symbol(n) {
		succeed(o.SetField(name, Int(int64(name))))
	}
	return o
}

func filledArray(s *Stack, n int) Array {
	array := must(s.NewArray(Class{}))
	for range n {
		succeed(array.Append(Int(1)))
	}
	return array
}

func toggleFields(o *Object, names, steps int) {
	random := rand.New(rand.NewPCG(1, 2))
	for range steps {
		if name := Symbol(random.IntN(names)); !o.DeleteField(name) {
			succeed(o.SetField(name, Int(1)))
		}
	}
}

// Each case takes about n steps, and leaves what it has emptied alive. The bytes
// allocated show that shrinking and reshaping are amortized.
func TestMemoryFollowsWhatIsAlive(t *testing.T) {
	instance := func(s *Stack) *Object { return must(s.NewInstance(Class{})) }
	cases := map[string]func(s *Stack, n int){
		"fields deleted oldest first": func(s *Stack, n int) {
			o := addFields(instance(s), n)
			for name := range o.Fields() {
				o.DeleteField(name)
			}
		},
		"fields deleted newest first, all but nine": func(s *Stack, n int) {
			o := addFields(instance(s), n)
			for name := Symbol(n); name >= 9; name-- {
				o.DeleteField(name)
			}
		},
		"a queue of fields": func(s *Stack, n int) {
			o := addFields(instance(s), 1000)
			for name := range Symbol(n) {
				o.DeleteField(name)
				succeed(o.SetField(name+1000, Int(1)))
			}
		},
		"5 names come and go":   func(s *Stack, n int) { toggleFields(instance(s), 5, n) },
		"12 names come and go":  func(s *Stack, n int) { toggleFields(instance(s), 12, n) },
		"300 names come and go": func(s *Stack, n int) { toggleFields(instance(s), 300, n) },
		"names come and go on a long array": func(s *Stack, n int) {
			array := filledArray(s, n)
			toggleFields(array.Object, 40, n)
			array.Clear()
		},
		"objects get fields in every order, and a few stay": func(s *Stack, n int) {
			random := rand.New(rand.NewPCG(3, 4))
			for i := range n / 12 {
				o := instance(s)
				for _, name := range random.Perm(12) {
					succeed(o.SetField(Symbol(name), Int(1)))
				}
				if i%100 != 0 {
					s.Pop()
				}
			}
		},
		"old objects of many shapes gain a field, and die": func(s *Stack, n int) {
			var objects []*Object
			for i := range n / 100 {
				objects = append(objects, instance(s))
				succeed(objects[i].SetField(Symbol(1000+i), Int(1)))
				addFields(objects[i], 100)
			}
			for _, o := range objects {
				succeed(o.SetField(100, Int(1)))
			}
			s.Truncate(0)
		},
		"a small object shares its first fields with a huge one": func(s *Stack, n int) {
			addFields(instance(s), 9)
			addFields(instance(s), n)
			s.Pop()
		},
		"Array.Clear": func(s *Stack, n int) { filledArray(s, n).Clear() },
		"Array.Remove": func(s *Stack, n int) {
			for array := filledArray(s, n); array.Len() > 1; {
				succeed(array.Remove(array.Len() - 2))
			}
		},
		"an array as a queue": func(s *Stack, n int) {
			array := filledArray(s, 1000)
			for range n {
				succeed(array.Append(Int(1)), array.Remove(0))
			}
		},
		"an array filled and emptied at its front": func(s *Stack, n int) {
			array := filledArray(s, 0)
			for range n {
				succeed(array.Insert(0, Int(1)))
			}
			for range n {
				succeed(array.Remove(0))
			}
		},
		"Hash.Clear": func(s *Stack, n int) { filledHash(s, n).Clear() },
		"Hash.Delete of all but the newest": func(s *Stack, n int) {
			hash := filledHash(s, n)
			for key := range hash.All() {
				if hash.Len() > 1 {
					hash.Delete(key)
				}
			}
		},
		"weak keys die": func(s *Stack, n int) {
			hash := must(s.NewWeakKeyHash(Class{}))
			for range n / 4 {
				succeed(hash.Set(instance(s).Value(), Int(1)))
			}
			s.Truncate(1)
		},
		"the hashes of a weak key die": func(s *Stack, n int) {
			key := instance(s).Value()
			for range n / 4 {
				succeed(must(s.NewWeakKeyHash(Class{})).Set(key, Int(1)))
			}
			s.Truncate(1)
		},
		"the classes of a module die": func(s *Stack, n int) {
			module := must(s.NewClass(Class{}, "", Class{}))
			for range n / 4 {
				succeed(must(s.NewClass(Class{}, "", Class{})).Include(module))
			}
			s.Truncate(1)
		},
		"Stack.Truncate":               func(s *Stack, n int) { pushInts(s, n); s.Truncate(1) },
		"Stack.Replace with a scalar":  func(s *Stack, n int) { pushInts(s, n); s.Replace(n, Int(1)) },
		"Stack.Replace with an object": func(s *Stack, n int) { pushInts(s, n); s.Replace(n+1, instance(s).Value()) },
	}
	for name, work := range cases {
		t.Run(name, func(t *testing.T) {
			s, n := newStack(t), size(100_000)
			kept, allocated := measure(func() { work(s, n) })
			assert.Less(t, kept, int64(megabyte))
			if !track.Debug {
				assert.Less(t, allocated/int64(n), int64(1000), "bytes for each step")
			}
		})
	}
}

func pushInts(s *Stack, n int) {
	for range n {
		s.Push(Int(1))
	}
}

func filledHash(s *Stack, n int) Hash {
	hash := must(s.NewHash(Class{}))
	for i := range n / 2 {
		succeed(hash.Set(Int(int64(i)), Int(1)), hash.Set(String(strconv.Itoa(i)), Int(1)))
	}
	return hash
}

// A soak is a program that runs for ever: it makes objects of every kind in a cycle,
// and passes them through containers that stay.
type soak struct {
	stack       *Stack
	random      *rand.Rand
	globals     Globals
	base        Class
	record      *Object
	queue       Array
	index, side Hash
	serial      int64
}

func (k *soak) step() {
	s := k.stack
	defer s.Truncate(s.Len())
	k.serial++
	name := func() Symbol { return Symbol(k.random.IntN(30)) }

	class := must(s.NewClass(Class{}, "", k.base))
	succeed(class.Include(must(s.NewClass(Class{}, "", Class{}))))
	o := must(s.NewInstance(class))
	frames := s.heap.NewStack()
	fiber := must(NewHost(s, class, frames, 5))
	array, hash, weakHash := must(s.NewArray(class)), must(s.NewHash(class)), must(s.NewWeakKeyHash(class))
	file := must(NewResource(s, class, k.serial, func(int64) error { return nil }))
	cell, weak := must(s.NewCell(o.Value())), must(s.NewWeak(class, k.record))
	for _, part := range []*Object{fiber, array.Object, hash.Object, weakHash.Object, file.Object, cell.Object, weak.Object} {
		v := part.Value()
		frames.Push(v)
		succeed(o.SetField(name(), v), array.Append(v), hash.Set(v, v), weakHash.Set(k.record.Value(), Int(1)), k.side.Set(v, o.Value()))
	}
	succeed(frames.Suspend(fiber), class.SetMethod(name(), fiber.Value()), o.SetFinalizer(func(*Object) { class.Method(name()) }))

	succeed(k.queue.Append(o.Value()), k.index.Set(Int(k.serial), o.Value()), k.record.SetField(name(), o.Value()))
	k.globals.Define(name(), o.Value())
	k.record.DeleteField(name())
	if k.index.Delete(Int(k.serial - 20)) {
		succeed(k.queue.Remove(0))
	}
}

func TestSoak(t *testing.T) {
	s := newStack(t)
	k := &soak{
		stack: s, random: rand.New(rand.NewPCG(5, 6)),
		base: must(s.NewClass(Class{}, "", Class{})), record: must(s.NewInstance(Class{})),
		queue: must(s.NewArray(Class{})), index: must(s.NewHash(Class{})), side: must(s.NewWeakKeyHash(Class{})),
	}
	defer k.globals.Clear()
	run := func(steps int) int64 {
		kept, _ := measure(func() {
			for range steps {
				k.step()
			}
			// The cache of shapes swings between empty and full.
			for s.heap.shapes.bytes < maxShapeCacheBytes*9/10 {
				k.step()
			}
		})
		return kept
	}
	require.Less(t, run(size(2000)), int64(2*megabyte))
	assert.Less(t, run(size(20_000)), int64(200<<10), "ten times the work keeps more")
}
