package vmheap

import (
	"math"
	"unsafe"
)

// A Value is nil, a bool, an integer, a float, a string or a borrowed object.
// The zero Value is nil. Making one allocates nothing, and only objects count
// towards [Heap.Live]. Compare Values with [Value.Equal].
type Value struct {
	_ [0]func() // == would compare strings by address

	// This file alone knows the encoding:
	//
	//	kind    ptr        bits
	//	nil     nil        0
	//	bool    nil        falseBits or trueBits
	//	int     &intTag    the integer
	//	float   &floatTag  the float
	//	string  its bytes  its length
	//	object  *Object    objectBits
	ptr  unsafe.Pointer
	bits uint64
}

const (
	falseBits  = 1
	trueBits   = 2
	objectBits = math.MaxUint64 // no string is this long
)

// Only the addresses matter. emptyTag stands for the bytes of "".
var intTag, floatTag, emptyTag byte

// Bool returns b as a Value.
func Bool(b bool) Value {
	if b {
		return Value{bits: trueBits}
	}
	return Value{bits: falseBits}
}

// Int returns i as a Value.
func Int(i int64) Value { return Value{ptr: unsafe.Pointer(&intTag), bits: uint64(i)} }

// Float returns f as a Value.
func Float(f float64) Value { return Value{ptr: unsafe.Pointer(&floatTag), bits: math.Float64bits(f)} }

// String returns s as a Value.
func String(s string) Value {
	if s == "" {
		return Value{ptr: unsafe.Pointer(&emptyTag)}
	}
	return Value{ptr: unsafe.Pointer(unsafe.StringData(s)), bits: uint64(len(s))}
}

// Value returns o as a borrowed Value, which is nil if o is.
func (o *Object) Value() Value {
	if o == nil {
		return Value{}
	}
	return Value{ptr: unsafe.Pointer(o), bits: objectBits}
}

// IsNil reports whether v is nil.
func (v Value) IsNil() bool { return v.ptr == nil && v.bits == 0 }

// Truthy reports whether v is neither nil nor false.
func (v Value) Truthy() bool { return v.ptr != nil || v.bits == trueBits }

// AsBool returns the bool in v, if it is one.
func (v Value) AsBool() (b, ok bool) {
	if v.ptr != nil {
		return false, false
	}
	return v.bits == trueBits, v.bits != 0
}

// AsInt returns the integer in v, if it is one.
func (v Value) AsInt() (int64, bool) {
	if v.ptr != unsafe.Pointer(&intTag) {
		return 0, false
	}
	return int64(v.bits), true
}

// AsFloat returns the float in v, if it is one. An integer is not.
func (v Value) AsFloat() (float64, bool) {
	if v.ptr != unsafe.Pointer(&floatTag) {
		return 0, false
	}
	return math.Float64frombits(v.bits), true
}

// AsString returns the string in v, if it is one.
func (v Value) AsString() (string, bool) {
	if v.ptr == nil || v.bits == objectBits || v.isNumber() {
		return "", false
	}
	return unsafe.String((*byte)(v.ptr), int(v.bits)), true
}

// AsObject returns the object in v, borrowed, if it is one. It may be dead.
func (v Value) AsObject() (*Object, bool) {
	if v.bits != objectBits || v.isNumber() {
		return nil, false
	}
	return (*Object)(v.ptr), true
}

// maybeObject is true of all objects, and of hardly any scalar.
func (v Value) maybeObject() bool { return v.bits == objectBits }

func (v Value) isNumber() bool {
	return v.ptr == unsafe.Pointer(&floatTag) || v.ptr == unsafe.Pointer(&intTag)
}

// An identity tells apart any two Values that are not strings.
type identity struct {
	ptr  unsafe.Pointer
	bits uint64
}

func (v Value) identity() identity { return identity{v.ptr, v.bits} }

// numbers is id without its pointer, which hashing would move to the heap.
func (id identity) numbers() [2]uint64 { return [2]uint64{uint64(uintptr(id.ptr)), id.bits} }
