// Package destructor finds and calls a value's Drop, Close and DropOrder, and
// takes each error from a Close to its one place.
//
// A value of type T is passed as p, a *T. Each method is looked for on *T and then on T,
// and is not called on nil.
package destructor

import (
	"context"
	"io"
	"reflect"
)

type (
	dropper       interface{ Drop() }
	ordered       interface{ DropOrder() int }
	contextCloser interface{ Close(context.Context) error }
)

// isIndirect reports whether a T of this kind can have methods that *T lacks. Any other value
// would be copied to the heap to be asked.
func isIndirect(kind reflect.Kind) bool { return kind == reflect.Pointer || kind == reflect.Interface }

// indirect returns *p if that may have methods of its own to call, or else nil.
func indirect(p any) any {
	if !isIndirect(reflect.TypeOf(p).Elem().Kind()) {
		return nil
	}
	v := reflect.ValueOf(p).Elem()
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil
	}
	return v.Interface()
}

// Run runs the value's method Close or, if not isCloser, a method Drop of T. The box
// has looked for one of *T. A nil ctx stands for context.Background().
func Run(ctx context.Context, p any, isCloser bool) error {
	if isCloser {
		return runClose(ctx, p)
	}
	if d, ok := indirect(p).(dropper); ok {
		d.Drop()
	}
	return nil
}

// IsOrdered reports whether the value has a DropOrder method, or would if it were
// not nil, and whether that follows from T alone.
func IsOrdered(p any) (is, byType bool) {
	kind := reflect.TypeOf(p).Elem().Kind()
	if _, is = p.(ordered); !is && isIndirect(kind) {
		_, is = reflect.ValueOf(p).Elem().Interface().(ordered)
	}
	return is, kind != reflect.Interface
}

// Order returns the value's DropOrder, or 0 if it has none.
func Order(p any) int {
	if o, ok := p.(ordered); ok {
		return o.DropOrder()
	}
	if o, ok := indirect(p).(ordered); ok {
		return o.DropOrder()
	}
	return 0
}

// CanClose reports whether the value has a Close method, or would if it were not nil.
func CanClose(p any) bool {
	if hasClose(p) {
		return true
	}
	v := reflect.ValueOf(p).Elem()
	return isIndirect(v.Kind()) && (hasClose(v.Interface()) ||
		v.Type().Implements(reflect.TypeFor[io.Closer]()) || v.Type().Implements(reflect.TypeFor[contextCloser]()))
}

func hasClose(v any) bool {
	switch v.(type) {
	case io.Closer, contextCloser:
		return true
	}
	return false
}

// runClose names the value's type in the error of its Close.
func runClose(ctx context.Context, p any) error {
	var dynamic reflect.Type
	ran, err := callClose(ctx, p)
	if !ran {
		value := indirect(p)
		dynamic = reflect.TypeOf(value)
		_, err = callClose(ctx, value)
	}
	if err != nil {
		return &closeError{reflect.TypeOf(p).Elem(), dynamic, err}
	}
	return nil
}

func callClose(ctx context.Context, v any) (ran bool, err error) {
	switch c := v.(type) {
	case io.Closer:
		return true, c.Close()
	case contextCloser:
		return true, c.Close(OrBackground(ctx))
	}
	return false, nil
}

// OrBackground returns what a destructor gets from a call whose context is ctx, or nil for none.
func OrBackground(ctx context.Context) context.Context {
	if ctx == nil {
		return context.Background()
	}
	return ctx
}

// Named names typ in err, which has come from the close function of a Count.
func Named(typ reflect.Type, err error) error { return &closeError{typ: typ, cause: err} }
