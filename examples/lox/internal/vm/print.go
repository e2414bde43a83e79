package vm

import (
	"math"
	"strconv"

	"github.com/cactus-rc/cactus/examples/lox/internal/bytecode"
	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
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
		err = vm.outputError(err)
		if vm.deinits.depth == 0 {
			return err
		}
		vm.report(err) // and go on, to what the deinit has to save
	}
	vm.stack.Pop()
	return nil
}

// A printer formats a list or a map. It keeps its own stack, since they may nest to
// any depth.
type printer struct {
	vm     *VM
	text   memory.Text
	levels []level
	open   map[*vmheap.Object]bool // the containers of levels
}

// A level is a container that is partly written.
type level struct {
	container *vmheap.Object
	entries   []vmheap.Value // of a map: keys and values in turn
	next      int
}

// format returns v as print shows it. A container that is inside itself shows as
// [...] or {...}.
func (vm *VM) format(v vmheap.Value) (string, error) {
	if !isContainer(v) {
		text, err := vm.formatLeaf(v)
		if err != nil {
			return "", err
		}
		if len(text) > MaxStringBytes { // a literal
			return "", errLongString
		}
		return text, vm.spend(len(text))
	}
	p := printer{vm: vm, text: memory.Text{Meter: &vm.meter}, open: make(map[*vmheap.Object]bool)}
	err := p.begin(v)
	for err == nil && len(p.levels) > 0 {
		err = p.step()
	}
	if err != nil {
		return "", err
	}
	return p.text.Join()
}

func isContainer(v vmheap.Value) bool {
	kind := v.Kind()
	return kind == vmheap.KindArray || kind == vmheap.KindHash
}

var brackets = map[vmheap.Kind][2]string{vmheap.KindArray: {"[", "]"}, vmheap.KindHash: {"{", "}"}}

// begin writes v, or opens a level for it.
func (p *printer) begin(v vmheap.Value) error {
	if !isContainer(v) {
		text, err := p.vm.formatLeaf(v)
		if err != nil {
			return err
		}
		return p.write(text)
	}
	o, _ := v.AsObject()
	pair := brackets[o.Kind()]
	if p.open[o] {
		return p.write(pair[0] + "..." + pair[1])
	}
	// The list of levels grows as a container does. Nil stands for it.
	if err := p.vm.reserveGrowth(nil, len(p.levels), entryGrowth); err != nil {
		return err
	}
	l := level{container: o}
	if hash, ok := v.AsHash(); ok {
		if err := p.vm.meter.Reserve(2 * valueBytes * hash.Len()); err != nil {
			return err
		}
		l.entries = make([]vmheap.Value, 0, 2*hash.Len())
		for key, v := range hash.All() {
			l.entries = append(l.entries, key, v)
		}
	}
	p.levels, p.open[o] = append(p.levels, l), true
	return p.write(pair[0])
}

// step begins the next value of the innermost level, or closes that level.
func (p *printer) step() error {
	l := &p.levels[len(p.levels)-1]
	v, ok := l.container.Slot(l.next) // a map has none
	separator := ", "
	if l.next < len(l.entries) {
		v, ok = l.entries[l.next], true
		if l.next%2 == 1 {
			separator = ": "
		}
	}
	if !ok {
		closed := l.container
		*l, p.levels = level{}, p.levels[:len(p.levels)-1]
		delete(p.open, closed)
		return p.write(brackets[closed.Kind()][1])
	}
	if l.next++; l.next > 1 {
		if err := p.write(separator); err != nil {
			return err
		}
	}
	return p.begin(v)
}

func (p *printer) write(part string) error {
	if p.text.Len()+len(part) > MaxStringBytes {
		return errLongString
	}
	if err := p.vm.spend(len(part)); err != nil {
		return err
	}
	return p.text.Add(part)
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
