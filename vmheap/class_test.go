package vmheap

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSharedAncestorHidesNoOverride(t *testing.T) {
	s := newStack(t)
	class := func(name string, super Class) Class { return must(s.NewClass(Class{}, name, super)) }
	base, mixin, parent := class("Base", Class{}), class("Mixin", Class{}), class("Parent", Class{})
	child := class("Child", parent)
	succeed(base.SetMethod(0, String("Base")), parent.SetMethod(0, String("Parent")))
	succeed(parent.Include(base), mixin.Include(base), child.Include(mixin))

	assert.Equal(t, []Class{child, mixin, parent, base}, slices.Collect(child.Ancestors()))
	method, _ := child.Method(0)
	assert.Equal(t, "Parent", method.String())
}

// everyPath lists c's ancestors once for each way in which it has them.
func everyPath(c Class) []Class {
	if c.Object == nil {
		return nil
	}
	list := []Class{c}
	for _, module := range slices.Backward(c.info().modules) {
		list = append(list, everyPath(module)...)
	}
	return append(list, everyPath(c.Super())...)
}

func TestEveryClassComesBeforeItsAncestors(t *testing.T) {
	s := newStack(t)
	random := rand.New(rand.NewPCG(7, 8))
	for range 200 {
		classes := []Class{{}}
		for range 8 {
			classes = append(classes, must(s.NewClass(Class{}, "", classes[random.IntN(len(classes))])))
		}
		classes = classes[1:]
		for range random.IntN(16) {
			if c, module := classes[random.IntN(8)], classes[random.IntN(8)]; !module.Inherits(c) {
				succeed(c.Include(module))
			}
		}
		for _, c := range classes {
			order, paths := slices.Collect(c.Ancestors()), everyPath(c)
			var lastPlaces []Class
			for i, a := range paths {
				if !slices.Contains(paths[i+1:], a) {
					lastPlaces = append(lastPlaces, a)
				}
			}
			require.True(t, slices.Equal(lastPlaces, order))
			for i, a := range order {
				require.False(t, slices.ContainsFunc(order[i+1:], func(later Class) bool { return later.Inherits(a) }))
			}
		}
	}
}

func TestAncestorsOfStackedDiamonds(t *testing.T) {
	s := newStack(t)
	top := must(s.NewClass(Class{}, "", Class{}))
	for range 100 { // 2¹⁰⁰ paths
		left, right := must(s.NewClass(Class{}, "", top)), must(s.NewClass(Class{}, "", top))
		top = must(s.NewClass(Class{}, "", left))
		succeed(top.Include(right))
	}
	assert.Len(t, slices.Collect(top.Ancestors()), 301)
}
