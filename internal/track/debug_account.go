//go:build cactusdebug

package track

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
)

// An account is the calls of a Count for which one function answers.
type account struct {
	function string
	balance
	calls     []answeredCall
	hasInit   bool
	suspicion suspicion
}

// An answeredCall is a stack whose frame at index is the account's.
type answeredCall struct {
	stackCount
	index int
}

// accounts are by function.
type accounts map[string]*account

func (g callGraph) accounts(stacks []stackCount) accounts {
	all := accounts{}
	for _, s := range stacks {
		index := g.answering(s)
		all.enter(s.frames[index].function, answeredCall{s, index})
	}
	// A closure that only releases, as after defer or go, works for its function.
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(all))) {
		outer := closureSuffix.ReplaceAllString(name, "")
		if a := all[name]; outer != name && a.retained == 0 && all[outer] != nil && all[outer].net() > 0 {
			delete(all, name)
			for _, c := range a.calls {
				all.enter(outer, c)
			}
		}
	}
	return all
}

var closureSuffix = regexp.MustCompile(`(\.func\d+|\.\d+|-range\d+)$`)

func (all accounts) enter(function string, c answeredCall) {
	if all[function] == nil {
		all[function] = &account{function: function}
	}
	a := all[function]
	a.balance, a.calls = a.plus(c.stackCount), append(a.calls, c)
	a.hasInit = a.hasInit || c.kind == initCall
}

// unbalanced returns the accounts that do not cancel, the most suspect first.
func (all accounts) unbalanced() []*account {
	list := slices.DeleteFunc(slices.Collect(maps.Values(all)), func(a *account) bool { return a.net() == 0 })
	slices.SortFunc(list, func(a, b *account) int {
		return cmp.Or(cmp.Compare(b.suspicion, a.suspicion), b.size()-a.size(), b.net()-a.net(), cmp.Compare(a.function, b.function))
	})
	return list
}

func (a *account) size() int { return max(a.net(), -a.net()) }

func netOf(group []*account) (net int) {
	for _, a := range group {
		net += a.net()
	}
	return net
}

// commonCaller returns the innermost function that is in every stack of a group of
// several accounts, and the group's balance. The name is "" if there is none.
func commonCaller(group []*account) (function string, sum balance) {
	var common []frame
	for i, a := range group {
		for j, c := range a.calls {
			outer := c.frames[c.index:]
			if i+j == 0 {
				common = slices.Clone(outer)
			}
			common = slices.DeleteFunc(common, func(f frame) bool { return !f.isIn(outer) })
			sum = sum.plus(c.stackCount)
		}
	}
	if len(group) < 2 || len(common) == 0 {
		return "", sum
	}
	return common[0].function, sum
}

// handOvers takes out the groups of accounts in which each that makes some number
// of references has one that ends just as many.
func handOvers(list []*account) (groups [][]*account, rest []*account) {
	bySize := map[int][]*account{}
	for _, a := range list {
		bySize[a.size()] = append(bySize[a.size()], a)
	}
	for _, a := range list {
		if group := bySize[a.size()]; netOf(group) != 0 {
			rest = append(rest, a)
		} else if group[0] == a {
			groups = append(groups, group)
		}
	}
	return groups, rest
}

func without(list, unwanted []*account) []*account {
	return slices.DeleteFunc(slices.Clone(list), func(a *account) bool { return slices.Contains(unwanted, a) })
}
