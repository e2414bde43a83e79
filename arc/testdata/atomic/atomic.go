// Package atomic stands in for sync/atomic in TestWithAYieldAtEveryAtomic. Other
// goroutines may run before and after each operation, for a step or for many.
package atomic

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"unsafe"
)

func yield() {
	turns := 0
	switch n := rand.Uint32(); {
	case n%64 == 0:
		turns = int(n >> 26)
	case n%4 == 0:
		turns = 1
	}
	for range turns {
		runtime.Gosched()
	}
}

// step yields now, and again when its deferred result runs.
func step() func() {
	yield()
	return yield
}

type (
	Bool   = atomic.Bool
	Uint32 = atomic.Uint32
)

type Int64 struct{ n atomic.Int64 }

func (i *Int64) Load() int64       { defer step()(); return i.n.Load() }
func (i *Int64) Store(n int64)     { defer step()(); i.n.Store(n) }
func (i *Int64) Add(n int64) int64 { defer step()(); return i.n.Add(n) }
func (i *Int64) And(n int64) int64 { defer step()(); return i.n.And(n) }

func (i *Int64) CompareAndSwap(old, next int64) bool {
	defer step()()
	return i.n.CompareAndSwap(old, next)
}

func LoadInt32(p *int32) int32         { defer step()(); return atomic.LoadInt32(p) }
func StoreInt32(p *int32, n int32)     { defer step()(); atomic.StoreInt32(p, n) }
func AddInt32(p *int32, n int32) int32 { defer step()(); return atomic.AddInt32(p, n) }

func CompareAndSwapInt32(p *int32, old, next int32) bool {
	defer step()()
	return atomic.CompareAndSwapInt32(p, old, next)
}

func LoadInt64(p *int64) int64         { defer step()(); return atomic.LoadInt64(p) }
func AddInt64(p *int64, n int64) int64 { defer step()(); return atomic.AddInt64(p, n) }
func OrInt64(p *int64, n int64) int64  { defer step()(); return atomic.OrInt64(p, n) }

func CompareAndSwapInt64(p *int64, old, next int64) bool {
	defer step()()
	return atomic.CompareAndSwapInt64(p, old, next)
}

func LoadPointer(p *unsafe.Pointer) unsafe.Pointer     { defer step()(); return atomic.LoadPointer(p) }
func StorePointer(p *unsafe.Pointer, v unsafe.Pointer) { defer step()(); atomic.StorePointer(p, v) }

type Pointer[T any] struct{ p atomic.Pointer[T] }

func (p *Pointer[T]) Load() *T        { defer step()(); return p.p.Load() }
func (p *Pointer[T]) Store(next *T)   { defer step()(); p.p.Store(next) }
func (p *Pointer[T]) Swap(next *T) *T { defer step()(); return p.p.Swap(next) }

func (p *Pointer[T]) CompareAndSwap(old, next *T) bool {
	defer step()()
	return p.p.CompareAndSwap(old, next)
}
