package vmheap

import (
	"cmp"
	"slices"

	"github.com/cactus-rc/cactus/internal/destructor"
)

// Globals owns the values of global variables. A name's Symbol is its index, so a
// lookup hashes nothing. The zero Globals is empty. Call Clear when done with it,
// and do not copy one that is in use.
type Globals struct {
	vars   []global // by Symbol
	serial uint64   // of the newest definition
}

type global struct {
	root   Root
	serial uint64 // 0 while undefined
}

func (g *Globals) defined(name Symbol) bool {
	return int(name) < len(g.vars) && g.vars[name].serial != 0
}

// Get returns the value of a variable, borrowed, if it is defined.
func (g *Globals) Get(name Symbol) (Value, bool) {
	if !g.defined(name) {
		return Value{}, false
	}
	return g.vars[name].root.value, true
}

// Define makes name the newest variable, owning v. If it was defined already, it
// lets go of the old value.
func (g *Globals) Define(name Symbol, v Value) {
	if missing := int(name) + 1 - len(g.vars); missing > 0 {
		g.vars = append(g.vars, make([]global, missing)...)
	}
	g.serial++
	g.vars[name].serial = g.serial
	g.vars[name].root.Set(v)
}

// Set makes a variable own v, and lets go of the old value. If the variable is not
// defined, Set does nothing and returns false.
func (g *Globals) Set(name Symbol, v Value) bool {
	if !g.defined(name) {
		return false
	}
	g.vars[name].root.Set(v)
	return true
}

// Delete undefines a variable and lets go of its value. It reports whether the
// variable was defined.
func (g *Globals) Delete(name Symbol) bool {
	if !g.defined(name) {
		return false
	}
	g.vars[name].serial = 0
	g.vars[name].root.Set(Value{})
	return true
}

// Names returns the defined variables, newest first.
func (g *Globals) Names() []Symbol {
	var names []Symbol
	for i := range g.vars {
		if g.vars[i].serial != 0 {
			names = append(names, Symbol(i))
		}
	}
	slices.SortFunc(names, func(a, b Symbol) int { return cmp.Compare(g.vars[b].serial, g.vars[a].serial) })
	return names
}

// Clear deletes the variables newest first, so that a finalizer can still use the
// older ones. It goes on to delete any that finalizers define.
func (g *Globals) Clear() {
	if g.vars == nil { // a nil g must panic outside Finish
		return
	}
	destructor.Finish(func() {
		for names := g.Names(); len(names) > 0; names = g.Names() {
			for _, name := range names {
				g.Delete(name)
			}
		}
		g.vars = nil
	})
}
