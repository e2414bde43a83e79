package vmheap

import "strconv"

// A Kind says what a [Value] holds.
type Kind uint8

// The kinds from KindInstance on are objects.
const (
	KindNil Kind = iota
	KindBool
	KindInt
	KindFloat
	KindString
	KindInstance
	KindArray
	KindHash
	KindClass
	KindCell
	KindWeak
	KindHost
	KindResource
	KindDead // an object of any kind, once it has been dropped
)

var kindNames = [...]string{
	"nil", "bool", "int", "float", "string",
	"instance", "array", "hash", "class", "cell", "weak", "host", "resource", "dead",
}

// String returns the name of k, such as "array".
func (k Kind) String() string {
	if int(k) < len(kindNames) {
		return kindNames[k]
	}
	return "Kind(" + strconv.Itoa(int(k)) + ")"
}

// Kind returns the kind of v.
func (v Value) Kind() Kind {
	if o, ok := v.AsObject(); ok {
		return o.Kind()
	}
	if _, ok := v.AsFloat(); ok {
		return KindFloat
	}
	if _, ok := v.AsInt(); ok {
		return KindInt
	}
	if _, ok := v.AsString(); ok {
		return KindString
	}
	if v.IsNil() {
		return KindNil
	}
	return KindBool
}

// Dead reports whether v is an object that has been dropped. An object is not
// dead until the finalizers of its whole cycle have returned.
func (v Value) Dead() bool {
	o, ok := v.AsObject()
	return ok && o.shape == nil
}

// Equal reports whether v and w are the same object, or scalars of one kind and
// value. Floats compare as in Go: NaN differs from itself and -0 equals 0.
func (v Value) Equal(w Value) bool {
	if a, ok := v.AsFloat(); ok {
		b, ok := w.AsFloat()
		return ok && a == b
	}
	if a, ok := v.AsString(); ok {
		b, ok := w.AsString()
		return ok && a == b
	}
	return v.identity() == w.identity()
}

// String formats v for debugging. An object shows only its kind, as "<array>".
func (v Value) String() string {
	if s, ok := v.AsString(); ok {
		return s
	}
	if i, ok := v.AsInt(); ok {
		return strconv.FormatInt(i, 10)
	}
	if f, ok := v.AsFloat(); ok {
		return strconv.FormatFloat(f, 'g', -1, 64)
	}
	if b, ok := v.AsBool(); ok {
		return strconv.FormatBool(b)
	}
	if v.IsNil() {
		return "nil"
	}
	return "<" + v.Kind().String() + ">"
}

// objectOfKind returns the object in v if it is of kind k, and otherwise nil.
func (v Value) objectOfKind(k Kind) *Object {
	if o, ok := v.AsObject(); ok && o.Kind() == k {
		return o
	}
	return nil
}
