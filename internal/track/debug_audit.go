//go:build cactusdebug

package track

import "slices"

// A Count cannot tell which Release ends which Retain. So an audit looks for the
// fewest functions whose calls add up to the error.

// A suspicion says how likely an account that does not balance is to be the mistake.
type suspicion int

const (
	opposite  suspicion = iota // it errs the other way
	creator                    // the reference from Init is usually handed on
	plausible                  // it may be handing references on, or taking them over
	novel                      // as plausible, but no life that ended well has seen it
	likely                     // it looks meant to balance
)

// minHandOver is the number of references from which two accounts that nearly
// cancel are taken to belong together.
const minHandOver = 4

// An audit is the accounts of some lives, and of their precedents.
type audit struct {
	own, usual accounts
	excess     int // of references: negative if too many have been released
}

func newAudit(own, others tally) audit {
	ownStacks, otherStacks := own.stacks(), others.stacks()
	g := newCallGraph(slices.Concat(ownStacks, otherStacks))
	au := audit{own: g.accounts(ownStacks), usual: g.accounts(otherStacks)}
	au.excess = netOf(au.own.unbalanced())
	if maker := au.maker(); au.excess == 0 && maker != nil {
		// The value is used after its last release, so its maker's reference was taken.
		au.excess = -max(maker.net(), 1)
	}
	for _, a := range au.own {
		a.suspicion = au.suspect(a)
	}
	return au
}

// maker returns an account with a call of Init, or nil.
func (au audit) maker() (maker *account) {
	for _, a := range au.own {
		if a.hasInit && (maker == nil || a.function < maker.function) {
			maker = a
		}
	}
	return maker
}

func (au audit) suspect(a *account) suspicion {
	switch usual := au.usual[a.function]; {
	case a.net()*au.excess <= 0:
		return opposite
	case usual != nil && usual.net() == 0:
		return likely
	case a.hasInit && a.net() > 0:
		return creator
	case usual == nil && a.doesBoth():
		return likely
	case usual == nil && len(au.usual) > 0:
		return novel
	}
	return plausible
}

// groups returns all the accounts that do not balance, in groups that belong
// together. The first group is the likeliest mistake.
func (au audit) groups() [][]*account {
	list := au.own.unbalanced()
	culprits := au.culprits(list)
	passed, rest := handOvers(without(list, culprits))
	var groups [][]*account
	for _, group := range [][]*account{culprits, rest} {
		if slices.ContainsFunc(group, func(a *account) bool { return a.net()*group[0].net() < 0 }) {
			groups = append(groups, group)
		} else {
			groups = slices.AppendSeq(groups, slices.Chunk(group, 1))
		}
	}
	return append(groups, passed...)
}

// culprits returns the accounts of list that best explain the excess.
func (au audit) culprits(list []*account) []*account {
	if alone := au.eachEnough(list); len(alone) > 0 && alone[0].suspicion >= novel {
		return alone
	}
	_, rest := handOvers(list)
	for i, a := range rest {
		for _, b := range rest[i+1:] {
			if a.net()+b.net() == au.excess && a.net()*b.net() < 0 && min(a.size(), b.size()) >= minHandOver {
				return []*account{a, b}
			}
		}
	}
	if len(rest) == 0 {
		rest = list
	}
	if alone := au.eachEnough(rest); len(alone) > 0 {
		return alone
	}
	return slices.DeleteFunc(slices.Clone(rest), func(a *account) bool { return a.suspicion < likely })
}

// eachEnough returns the most suspect of the accounts that alone explain the excess.
func (au audit) eachEnough(list []*account) (found []*account) {
	for _, a := range list {
		if a.net() == au.excess && (found == nil || a.suspicion == found[0].suspicion) {
			found = append(found, a)
		}
	}
	return found
}

// partners returns the functions that took over a's references in other lives, or
// handed theirs to it, and that do not show as unbalanced in these. Either a has
// erred, or one of them has.
func (au audit) partners(a *account) (found []*account) {
	usual := au.usual[a.function]
	if usual == nil {
		if maker := au.maker(); len(au.usual) == 0 && a.net() < 0 && a.retained == 0 && maker != nil && maker.net() == 0 {
			return []*account{maker}
		}
		return nil
	}
	groups, rest := handOvers(au.usual.unbalanced())
	for _, group := range append(groups, rest) {
		for _, p := range group {
			own := au.own[p.function]
			if slices.Contains(group, usual) && p.net()*usual.net() < 0 && (own == nil || own.net() == 0) {
				found = append(found, p)
			}
		}
	}
	return found
}
