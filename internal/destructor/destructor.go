// Package destructor finds and calls a value's Drop, Close and DropOrder, and
// takes each error from a Close to its one place.
//
// Each method is looked for on *T and then on T, and is not called on nil.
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

// isIndirect reports whether T can have methods that *T lacks. Any other value
// would be copied to the heap to be asked.
func isIndirect[T any]() bool {
	kind := reflect.TypeFor[T]().Kind()
	return kind == reflect.Pointer || kind == reflect.Interface
}

// indirect returns *p if that may have methods of its own to call, or else nil.
func indirect[T any](p *T) any {
	if !isIndirect[T]() {
		return nil
	}
	value := any(*p)
	if v := reflect.ValueOf(value); v.Kind() == reflect.Pointer && v.IsNil() {
		return nil
	}
	return value
}

// Run runs the value's destructor: drop if that is not nil, or else its method
// Close or Drop.
func Run[T any](ctx context.Context, p *T, drop func(T), isCloser bool) error {
	if drop != nil {
		drop(*p)
	} else if isCloser {
		return runClose(ctx, p)
	} else if d, ok := any(p).(dropper); ok {
		d.Drop()
	} else if d, ok := indirect(p).(dropper); ok {
		d.Drop()
	}
	return nil
}

// IsOrdered reports whether the value has a DropOrder method, or would if it were
// not nil, and whether that follows from T alone.
func IsOrdered[T any](p *T) (is, byType bool) {
	if _, is = any(p).(ordered); !is && isIndirect[T]() {
		_, is = any(*p).(ordered)
	}
	return is, reflect.TypeFor[T]().Kind() != reflect.Interface
}

// Order returns the value's DropOrder, or 0 if it has none.
func Order[T any](p *T) int {
	if o, ok := any(p).(ordered); ok {
		return o.DropOrder()
	}
	if o, ok := indirect(p).(ordered); ok {
		return o.DropOrder()
	}
	return 0
}

// CanClose reports whether the value has a Close method, or would if it were not nil.
func CanClose[T any](p *T) bool {
	if ok := hasClose(p); ok || !isIndirect[T]() {
		return ok
	}
	typ := reflect.TypeFor[T]()
	return hasClose(*p) || typ.Implements(reflect.TypeFor[io.Closer]()) || typ.Implements(reflect.TypeFor[contextCloser]())
}

func hasClose(v any) bool {
	switch v.(type) {
	case io.Closer, contextCloser:
		return true
	}
	return false
}

// runClose names the value's type in the error of its Close.
func runClose[T any](ctx context.Context, p *T) error {
	var dynamic reflect.Type
	ran, err := callClose(ctx, p)
	if !ran {
		value := indirect(p)
		dynamic = reflect.TypeOf(value)
		_, err = callClose(ctx, value)
	}
	if err != nil {
		return &closeError{reflect.TypeFor[T](), dynamic, err}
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

// Named names T in err, which is nil or has come from the close function of a T.
func Named[T any](err error) error {
	if err == nil {
		return nil
	}
	return &closeError{typ: reflect.TypeFor[T](), cause: err}
}
