package vmheap

import "errors"

// A Resource is a borrowed view of an object that owns something outside the
// heap, such as a file, and closes it when it is dropped. Its own finalizer runs
// first, and so do those of all the objects that are in a cycle with it.
type Resource[T any] struct{ *Object }

type resource[T any] struct {
	native T
	close  func(T) error // nil once called
}

func (r *resource[T]) Close() error {
	was := *r
	*r = resource[T]{}
	if was.close == nil {
		return nil
	}
	return was.close(was.native)
}

// NewResource pushes a new object that owns native, and will pass it to close
// exactly once: at once, if NewResource fails. close must not be nil; class may be
// the zero Class. The stack owns the object; the result is borrowed.
func NewResource[T any](s *Stack, class Class, native T, close func(T) error) (Resource[T], error) {
	if close == nil {
		panic("vmheap: NewResource with a nil close function")
	}
	o, err := s.newObject(KindResource, class, 0)
	if err != nil {
		return Resource[T]{}, errors.Join(err, close(native))
	}
	h, r := s.heap, &resource[T]{native, close}
	o.data = r
	o.afterFinalizers(func() {
		if err := r.Close(); err != nil && h.onCloseError != nil {
			h.onCloseError(err)
		}
	})
	return Resource[T]{o}, nil
}

// AsResource returns the resource in v, borrowed, if it is one that was made
// with a T.
func AsResource[T any](v Value) (Resource[T], bool) {
	if o := v.objectOfKind(KindResource); o != nil {
		if _, ok := o.data.(*resource[T]); ok {
			return Resource[T]{o}, true
		}
	}
	return Resource[T]{}, false
}

// Get returns the native value, borrowed, unless it has been closed.
func (r Resource[T]) Get() (native T, open bool) {
	if res, ok := r.data.(*resource[T]); ok {
		return res.native, res.close != nil
	}
	return native, false
}

// Close closes the native value ahead of the drop. A second call does nothing.
func (r Resource[T]) Close() error {
	if res, ok := r.data.(*resource[T]); ok {
		return res.Close()
	}
	return nil
}
