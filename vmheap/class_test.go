package vmheap

import (
	"math/rand/v2"
	"slices"
	"strings"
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

// The wanted orders are those of Ruby 4.0. Ruby 3.1 differs in the last alone: it
// stops at the first use that has the new module, and leaves Sub without N.
func TestAncestorsAreInRubysOrder(t *testing.T) {
	for _, test := range []struct{ name, includes, want string }{
		{"a module that the superclass includes later stays in front", "Sub+M Base+M", "Sub M Base"},
		{"a module that the superclass has is not added", "Base+M Sub+M", "Sub Base M"},
		{"a shared module hides no method of the superclass", "Base+N M+N Sub+M", "Sub M Base N"},
		{"the last included comes first", "Sub+M Sub+N", "Sub N M Base"},
		{"including again moves nothing", "Sub+M Sub+N Sub+M", "Sub N M Base"},
		{"a diamond", "M+P N+P Sub+M Sub+N", "Sub N M P Base"},
		{"new ancestors go after one that is there", "Sub+N N+P M+Q M+N Sub+M", "Sub M N P Q Base"},
		{"the earlier order wins a conflict", "Sub+N Sub+P M+P M+N Sub+M", "Sub M P N Base"},
		{"a module's later module reaches its classes", "Sub+N Sub+M M+P P+Q", "Sub M P Q N Base"},
		{"a later module that the class has in front", "Sub+M Sub+N M+N", "Sub N M Base"},
		{"a second place gains modules too", "Sub+M Sub+N M+N N+P", "Sub N M P Base"},
		{"the newest use gains a later module first", "Sub+M Base+M M+N", "Sub M Base N"},
		{"a later module reaches all uses, though a newer use has it", "Sub+M P+N P+M M+N", "Sub M N Base"},
	} {
		t.Run(test.name, func(t *testing.T) {
			s, classes := newStack(t), map[string]Class{}
			for _, name := range strings.Fields("Base M N P Q") {
				classes[name] = must(s.NewClass(Class{}, name, Class{}))
			}
			sub := must(s.NewClass(Class{}, "Sub", classes["Base"]))
			classes["Sub"] = sub
			for _, include := range strings.Fields(test.includes) {
				class, module, _ := strings.Cut(include, "+")
				succeed(classes[class].Include(classes[module]))
			}
			var got []string
			for a := range sub.Ancestors() {
				got = append(got, a.Name())
			}
			require.Equal(t, test.want, strings.Join(got, " "))

			for _, name := range slices.Backward(got) { // each overrides those before
				succeed(classes[name].SetMethod(0, String(name)))
				method, _ := sub.Method(0)
				assert.Equal(t, name, method.String())
			}
		})
	}
}

// Unlike in Ruby, any class can be included, even one with a superclass.
func TestAncestorsAreAllThatAClassReaches(t *testing.T) {
	s := newStack(t)
	random := rand.New(rand.NewPCG(7, 8))
	for range 300 {
		classes, parents := []Class{{}}, map[Class][]Class{}
		for range 8 {
			c := must(s.NewClass(Class{}, "", classes[random.IntN(len(classes))]))
			classes, parents[c] = append(classes, c), []Class{c.Super()}
		}
		reached := func(c Class) []Class {
			found := []Class{{}, c}
			for i := 1; i < len(found); i++ {
				for _, p := range parents[found[i]] {
					if !slices.Contains(found, p) {
						found = append(found, p)
					}
				}
			}
			return found[1:]
		}
		classes = classes[1:]
		for range random.IntN(24) {
			c, module := classes[random.IntN(8)], classes[random.IntN(8)]
			if err := c.Include(module); slices.Contains(reached(module), c) {
				require.ErrorIs(t, err, ErrAncestor)
			} else {
				require.NoError(t, err)
				parents[c] = append(parents[c], module)
			}
		}
		for _, c := range classes {
			got, want := slices.Collect(c.Ancestors()), reached(c)
			require.Len(t, got, len(want))
			require.False(t, slices.ContainsFunc(want, func(a Class) bool { return !slices.Contains(got, a) }))
		}
		kept := classes[random.IntN(8)]
		s.Replace(s.Len(), kept.Value())
		require.Equal(t, len(reached(kept)), s.heap.Live())
	}
}

func TestIncludeInAFinalizer(t *testing.T) {
	s := newStack(t)
	class := func() Class { return must(s.NewClass(Class{}, "", Class{})) }
	module, later, doomed := class(), class(), class()
	succeed(doomed.SetFinalizer(func(*Object) {
		succeed(doomed.Include(module), module.Include(later))
		assert.True(t, doomed.Inherits(later))
	}))
	s.Pop()
	assert.Equal(t, 2, s.heap.Live())
	assert.True(t, module.info().uses.older == module.info().uses, "the module remembers a dead class")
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
