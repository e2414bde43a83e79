//go:build cactusdebug

package track

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// This file finds the links in a user's value. Other goroutines may be writing to that, so
// it is read one word at a time, past the race detector, and only words that are links
// or the value's own pointers are followed. Package reflect cannot read so.

// A layout says where a value of one type has links.
type layout struct {
	size  uintptr
	parts []part
	// hides says that it may have links elsewhere too: in a map, say, or two pointers away.
	hides   bool
	counted bool // it has a Count
}

// A part is a field with links.
type part struct {
	offset uintptr
	kind   partKind
	elem   reflect.Type // of a slice or a pointer
}

func (p part) isLink() bool { return p.kind == linkPart }

type partKind uint8

const (
	linkPart    partKind = iota // a Link, or an element of a container
	slicePart                   // its elements have links
	pointerPart                 // what it points at has links
	tablePart                   // a pointerPart of a container's own
)

// maxLooks bounds the elements of an array or a slice that are looked at.
const maxLooks = 256

var layouts sync.Map // by reflect.Type

func layoutOf(t reflect.Type) *layout {
	if l, ok := layouts.Load(t); ok {
		return l.(*layout)
	}
	l := &layout{size: t.Size()}
	l.add(t, 0)
	layouts.Store(t, l)
	return l
}

func (l *layout) add(t reflect.Type, offset uintptr) {
	switch kind := t.Kind(); {
	case isLink(t):
		l.parts = append(l.parts, part{offset, linkPart, nil})
	case libraryName(t) == "arc.Count":
		l.counted = true
	case !leadsToLink(t, map[reflect.Type]bool{}):
	case kind == reflect.Struct:
		for i := range t.NumField() {
			l.add(t.Field(i).Type, offset+t.Field(i).Offset)
		}
	case kind == reflect.Array:
		elem := layoutOf(t.Elem())
		l.hides = l.hides || elem.hides
		for i := uintptr(0); i < uintptr(t.Len()) && len(elem.parts) > 0 && len(l.parts) < maxLooks; i++ {
			for _, p := range elem.parts {
				l.parts = append(l.parts, part{offset + i*elem.size + p.offset, p.kind, p.elem})
			}
		}
	case kind == reflect.Pointer && libraryName(t.Elem()) == "ordered.Table":
		l.parts = append(l.parts, part{offset, tablePart, t.Elem()})
	case kind == reflect.Slice && isLink(t.Elem()) && t.Elem().Kind() == reflect.Pointer: // a container's own
		l.parts = append(l.parts, part{offset, slicePart, t.Elem()})
	case kind == reflect.Slice:
		l.parts, l.hides = append(l.parts, part{offset, slicePart, t.Elem()}), true
	case kind == reflect.Pointer:
		l.parts, l.hides = append(l.parts, part{offset, pointerPart, t.Elem()}), true
	default:
		l.hides = true
	}
}

var modulePath = strings.TrimSuffix(reflect.TypeFor[Site]().PkgPath(), "/internal/track")

// libraryName returns "cactus.Link", or the like, or "" if t is not the library's.
func libraryName(t reflect.Type) string {
	switch sub, ok := strings.CutPrefix(t.PkgPath(), modulePath); {
	case ok && (sub == "" || sub == "/arc" || sub == "/container" || strings.HasPrefix(sub, "/internal/")):
		name, _, _ := strings.Cut(t.String(), "[")
		return name
	default:
		return ""
	}
}

// isLink reports whether a t is a pointer to a header, and so to a Book.
func isLink(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		return libraryName(t.Elem()) == "erase.Opaque" // only containers lead here
	}
	return libraryName(t) == "cactus.Link" || libraryName(t) == "arc.Link"
}

// leadsToLink reports whether a t may have a link, at any distance.
func leadsToLink(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] || isLink(t) {
		return isLink(t)
	}
	seen[t] = true
	switch libraryName(t) {
	case "arc.Slice", "arc.Map":
		return true
	case "", "container.Slice", "container.deque", "container.Map", "container.owningMap", "ordered.Table", "ordered.Entry":
	default:
		return false
	}
	switch t.Kind() {
	case reflect.Array:
		return t.Size() > 0 && leadsToLink(t.Elem(), seen)
	case reflect.Chan, reflect.Map, reflect.Pointer, reflect.Slice:
		return leadsToLink(t.Elem(), seen)
	case reflect.Struct:
		for i := range t.NumField() {
			if leadsToLink(t.Field(i).Type, seen) {
				return true
			}
		}
	}
	return t.Kind() == reflect.Interface || t.Kind() == reflect.Func || t.Kind() == reflect.UnsafePointer
}

//go:norace
//go:nocheckptr
//go:noinline
func load[T any](p unsafe.Pointer, offset uintptr) T { return *(*T)(unsafe.Add(p, offset)) }

type sliceHeader struct {
	data     unsafe.Pointer
	len, cap uintptr
}

// fields returns the memory with the fields of the value that p points at. That is the
// value itself, unless it is a pointer, or an interface with one.
func fields(p any) (at unsafe.Pointer, t reflect.Type, isIndirect bool) {
	at, t = reflect.ValueOf(p).UnsafePointer(), reflect.TypeOf(p).Elem()
	switch t.Kind() {
	case reflect.Pointer:
		return load[unsafe.Pointer](at, 0), t.Elem(), true
	case reflect.Interface:
		words := load[[2]unsafe.Pointer](at, 0)
		if v := reflect.NewAt(t, unsafe.Pointer(&words)).Elem().Elem(); v.Kind() == reflect.Pointer {
			return words[1], v.Type().Elem(), true
		}
	}
	return at, t, false
}

// faultOf says whether the Link or container at this address is a part of owner's value.
func faultOf(address uintptr, owner Box) fault {
	value, t, _ := fields(owner.Value())
	l := layoutOf(t)
	within := func(start unsafe.Pointer, size uintptr) bool { return address-uintptr(start) < size }
	if value == nil {
		return wrongOwner
	} else if within(value, l.size) {
		return noFault
	}
	for _, p := range l.parts {
		switch {
		case p.kind == slicePart:
			if s := load[sliceHeader](value, p.offset); within(s.data, s.cap*p.elem.Size()) {
				return noFault
			}
		case p.kind == pointerPart && p.elem != t && !layoutOf(p.elem).counted: // or else it is a value of its own
			if within(load[unsafe.Pointer](value, p.offset), p.elem.Size()) {
				return noFault
			}
		}
	}
	if l.hides {
		return doubtfulOwner
	}
	return wrongOwner
}

// eachTarget calls f for each link that is set in the value. It follows the value's slices
// only if inSlices, which needs that no other goroutine can be changing them.
func (l *layout) eachTarget(value unsafe.Pointer, inSlices bool, f func(uintptr, *Book)) {
	for _, p := range l.parts {
		switch word := load[unsafe.Pointer](value, p.offset); {
		case word == nil:
		case p.kind == linkPart:
			f(uintptr(value)+p.offset, (*Book)(word))
		case p.kind == tablePart && inSlices:
			layoutOf(p.elem).eachTarget(word, true, f)
		case p.kind == slicePart && inSlices && slices.ContainsFunc(layoutOf(p.elem).parts, part.isLink):
			elem := layoutOf(p.elem)
			for i := range min(load[sliceHeader](value, p.offset).len, maxLooks) {
				elem.eachTarget(unsafe.Add(word, i*elem.size), false, f)
			}
		}
	}
}

// eachCopy calls f for each link that is set in the value that p points at, which b has
// just got. isField says that the link is inside b.
func eachCopy(b Box, p any, f func(address uintptr, target *Book, isField bool)) {
	value, t, isIndirect := fields(p)
	l := layoutOf(t)
	if h, _ := b.Header().(ArcHeader); value == nil || l.counted && isIndirect && (h == nil || !h.IsCounted()) {
		return // the links are those of the value's own Count
	}
	l.eachTarget(value, !isIndirect, func(address uintptr, target *Book) {
		f(address, target, !isIndirect && address-uintptr(value) < l.size)
	})
}

// hasLink reports whether the link at this address, inside b's box, points at target's.
func (b *Book) hasLink(address uintptr, target *Book) bool {
	return load[*Book](unsafe.Pointer(b), address-uintptr(unsafe.Pointer(b))) == target
}
