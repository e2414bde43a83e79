package vm

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/vmheap"
)

// print writes the top value and a newline, and pops it.
func (vm *VM) print() error {
	text, err := vm.format(vm.stack.Peek(0))
	if err != nil {
		return err
	}
	_, _ = vm.stdout.WriteString(text) // an error comes back from the next write
	if err = vm.stdout.WriteByte('\n'); err == nil && vm.options.Unbuffered {
		err = vm.stdout.Flush()
	}
	if err != nil {
		return vm.outputError(err)
	}
	vm.stack.Pop()
	return nil
}

// A piece is what format has yet to write: a value, or else punctuation.
type piece struct {
	value       vmheap.Value
	punctuation string
	closes      *vmheap.Object
}

// format returns v as print shows it. It keeps its own stack, since lists may nest
// to any depth. A container that is inside itself shows as [...] or {...}.
func (vm *VM) format(v vmheap.Value) (string, error) {
	var text strings.Builder
	open := make(map[*vmheap.Object]bool)
	for pending := []piece{{value: v}}; len(pending) > 0; {
		p := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		o, _ := p.value.AsObject()

		var part string
		switch kind := p.value.Kind(); {
		case p.punctuation != "":
			part = p.punctuation
			delete(open, p.closes)
		case kind != vmheap.KindArray && kind != vmheap.KindHash:
			var err error
			if part, err = vm.formatLeaf(p.value); err != nil {
				return "", err
			}
		case open[o]:
			part = brackets[kind][0] + "..." + brackets[kind][1]
		default:
			part, open[o] = brackets[kind][0], true
			pending = append(pending, piece{punctuation: brackets[kind][1], closes: o})
			pending = appendContents(pending, p.value)
		}

		if text.Len()+len(part) > MaxStringBytes {
			return "", errLongString
		}
		if err := vm.spend(len(part)); err != nil {
			return "", err
		}
		text.WriteString(part)
	}
	return text.String(), nil
}

var brackets = map[vmheap.Kind][2]string{vmheap.KindArray: {"[", "]"}, vmheap.KindHash: {"{", "}"}}

// appendContents appends the pieces inside a list or a map, last first.
func appendContents(pending []piece, container vmheap.Value) []piece {
	start, comma := len(pending), piece{punctuation: ", "}
	if list, ok := container.AsArray(); ok {
		for _, item := range list.All() {
			pending = append(pending, comma, piece{value: item})
		}
	} else if hash, ok := container.AsHash(); ok {
		for key, v := range hash.All() {
			pending = append(pending, comma, piece{value: key}, piece{punctuation: ": "}, piece{value: v})
		}
	}
	slices.Reverse(pending[start:])
	return pending[:max(start, len(pending)-1)] // without the leading comma
}

// formatLeaf formats anything but a list or a map.
func (vm *VM) formatLeaf(v vmheap.Value) (string, error) {
	o, _ := v.AsObject()
	switch kind := v.Kind(); kind {
	case vmheap.KindDead:
		return "", errDead
	case vmheap.KindFloat:
		f, _ := v.AsFloat()
		return formatNumber(f), nil
	case vmheap.KindClass:
		return vmheap.Class{Object: o}.Name(), nil
	case vmheap.KindInstance:
		class, err := vm.formatLeaf(o.Class().Value())
		return class + " instance", err
	case vmheap.KindWeak, vmheap.KindResource:
		return vm.builtinClasses[kind].Name() + " instance", nil
	case vmheap.KindHost:
		if fn, ok := vmheap.HostData[*bytecode.Function](v); ok {
			return "<fn " + fn.Name + ">", nil
		}
		if _, ok := vmheap.HostData[boundMethod](v); ok {
			method, _ := o.Slot(methodSlot)
			return vm.formatLeaf(method)
		}
		return "<native fn>", nil
	}
	return v.String(), nil
}

// formatNumber gives the fewest digits that tell f from its neighbours, with an
// exponent only if f is very large or very small.
func formatNumber(f float64) string {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "nan"
	case math.IsInf(f, 1):
		return "inf"
	case math.IsInf(f, -1):
		return "-inf"
	case size >= 1e21 || size < 1e-7 && size != 0:
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}
