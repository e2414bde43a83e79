// Package erase lets a generic shell hand its memory to code that knows no type. The
// compiler emits generic code again for each type in each user's package, and other code
// only once. All the unsafe code that this takes is in this file.
//
// The Go collector goes by the type with which memory was allocated. So a [Cast] is sound
// if both types have their pointers in the same words, and if each value is read, written
// and passed on only as its true type, or as one pointer. These are the uses:
//
//   - A pointer to a box is one to its header, which is the box's first field,
//     and under cactusdebug to its book, which is the header's.
//   - A cactus.Node is a core.Node, for a call of one of the methods that both have.
//   - An Rc, Arc or Weak is one pointer, which code that ends the handle sets to nil.
//     An arc.Scope keeps a pointer to a Count in such a word, and only casts it back.
//   - A Link[T] is a pointer to a header, atomic in arc. Only a shell of T hands it a box.
//   - An arc.Count[T] and its box have only pointers to their T, so they are laid out like
//     those of an [Opaque]. Its close function is called with the pointer that Init got,
//     and Go passes all pointers alike.
//   - A container keeps each Ref[T] as a pointer to an Opaque, which only its shell casts
//     back. A function that takes such a Ref is called with that pointer. In arc it is a
//     pointer to a header, and a slice or a map of Refs is read as one of those.
package erase

import (
	"reflect"
	"unsafe"
)

// Opaque stands for the type of a value, in code that does not know it. It has a
// size, since pointers to variables without one need not compare as their addresses do.
type Opaque struct{ _ byte }

// Cast returns the bits of x as a To. Without the directive, a build with -asan would
// move x to the heap.
//
//go:nocheckptr
func Cast[To, From any](x From) To { return *(*To)(unsafe.Pointer(&x)) }

// Address returns p as a number, which keeps nothing alive and moves nothing to the heap.
func Address[T any](p *T) uintptr { return uintptr(unsafe.Pointer(p)) }

// An iface is the layout of an interface whose value is one pointer, which may be
// inside a struct or an array.
type iface[P any] struct {
	methods *methodTable
	pointer *P
}

// A methodTable is the start of the runtime's, and of the type that it is for.
type methodTable struct {
	_   unsafe.Pointer
	typ *struct {
		size uintptr
		_    uintptr
		_    [7]byte
		kind uint8
	}
}

// IsWrappedPointer reports whether the value of i, an interface with methods, is a struct
// that is one pointer, other than nil.
func IsWrappedPointer[I any](i I) bool {
	f := Cast[iface[Opaque]](i)
	return f.pointer != nil && f.methods.typ.size == unsafe.Sizeof(f.pointer) && f.methods.typ.kind&31 == uint8(reflect.Struct)
}

// PointerIn returns the second word of the interface i. If i's value is one pointer, that
// is the pointer. Otherwise it is nil only if i is, and must not be followed.
func PointerIn[P, I any](i I) *P { return Cast[iface[P]](i).pointer }

// SameType reports whether the interfaces i and j are sure to have values of one type.
func SameType[I any](i, j I) bool {
	return Cast[iface[Opaque]](i).methods == Cast[iface[Opaque]](j).methods
}

// Repoint returns the interface i, whose value is one pointer, with p in the place of
// that. p must be nil, or point at memory that is laid out as i's type says.
func Repoint[I, P any](i I, p *P) I { return Cast[I](iface[P]{Cast[iface[P]](i).methods, p}) }

// Ignore returns a function that does nothing with a T. A literal would be an allocation,
// since it has the dictionary of T. In Go the caller owns the memory of the arguments, so
// a function that has none may be given some.
func Ignore[T any]() func(T) { return Cast[func(T)](nothing) }

func nothing() {}
