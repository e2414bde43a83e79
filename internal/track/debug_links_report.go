//go:build cactusdebug

package track

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unique"
)

const maxBlamed = 3

// LinkOrigins sums up where the sealed links to the box were made. b may be nil.
func (b *Book) LinkOrigins() []Origin {
	if b == nil {
		return nil
	}
	var tickets []*Ticket
	linking.Lock()
	for l := range b.in {
		if l.sealed {
			tickets = append(tickets, &Ticket{Site: l.site.Value()})
		}
	}
	linking.Unlock()
	return originsOf("link", tickets)
}

// withLinks adds to err, which is about b's dead value, why no link has kept that alive.
// The link in use is not known, so each suspect that may still be about is named.
func (b *Book) withLinks(err error) error {
	linking.Lock()
	defer linking.Unlock()
	lines := b.blame(func(*link) bool { return true })
	return withLines(err, append(lines, b.describeOwner(0)))
}

// NotAdopted adds to err why owner does not own b's value through the Link or container
// at this address.
func (b *Book) NotAdopted(err error, at uintptr, owner Box) error {
	this := &link{site: unique.Make(Here()), fault: faultOf(at, owner)}
	linking.Lock()
	defer linking.Unlock()
	this.owner = owner.Header().Book().identity()
	if this.fault == wrongOwner {
		return withLines(err, []string{this.describeFault(), b.describeOwner(at)})
	}
	lines := b.blame(func(l *link) bool { return l.at == at || l.fault == copied && l.owner == this.owner })
	if len(lines) == 0 && this.fault != noFault {
		lines = append(lines, this.describeFault())
	}
	return withLines(err, append(lines, b.describeOwner(at)))
}

func withLines(err error, lines []string) error {
	return fmt.Errorf("%w\n%s", err, strings.Join(lines, "\n"))
}

// blame describes the newest suspects that fit, the surest first.
func (b *Book) blame(fits func(*link) bool) (lines []string) {
	b.acquit(func(l *link) bool { // a copy that has gone, or has been cleared
		box := l.box.Value()
		return l.fault == copied && l.owner.dead || box != nil && box.self == l.owner && !box.hasLink(l.at, b)
	})
	for _, doubtful := range []bool{false, true} {
		for _, l := range slices.Backward(b.suspects) {
			if len(lines) == maxBlamed || !fits(l) || doubtful != (l.fault == doubtfulOwner) {
				continue
			}
			if line := l.describeFault(); !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// describeFault returns a sentence, and the nearest callers of the line that it names.
func (l *link) describeFault() string {
	callers := calledFrom(l.site.Value().Callers())
	return strings.Join(append([]string{l.sentence()}, callers[:min(len(callers), maxBlamed)]...), "\n  ")
}

func (l *link) sentence() string {
	switch l.fault {
	case copied:
		return fmt.Sprintf("%s was given a %v with a link that was already set. That is a copy, or is left from an earlier life, "+
			"and owns nothing: clear it, and set it with the new value as its owner.", l.call(), l.owner.typ)
	case doubtfulOwner:
		return fmt.Sprintf("%s may have been given the wrong owner: the link is not a field of %v.", l.call(), l.owner)
	}
	return fmt.Sprintf("%s was given the wrong owner, or was called on a copy: the link is not a part of %v.", l.call(), l.owner)
}

// describeOwner names the owner of the link at this address, or else the latest.
func (b *linkBook) describeOwner(at uintptr) string {
	const moral = "A copy of a link keeps nothing alive, and neither does a Ref."
	links := slices.SortedFunc(maps.Keys(b.in), func(l, m *link) int { return cmp.Compare(m.serial, l.serial) })
	switch i := slices.IndexFunc(links, func(l *link) bool { return l.at == at }); {
	case at != 0 && i >= 0:
		return fmt.Sprintf("The link was given to %v by %s.", links[i].owner, links[i].call())
	case at != 0 && len(links) > 0:
		return fmt.Sprintf("The target is kept by %v, through a link from %s. %s", links[0].owner, links[0].call(), moral)
	case b.last != nil:
		return fmt.Sprintf("The last owner to keep it was %v, through a link from %s. %s", b.last.owner, b.last.call(), moral)
	}
	return "No owner ever kept it. " + moral
}

// call returns "Link.Set at file:line", or the like.
func (l *link) call() string {
	name, _ := l.site.Value().call()
	return fmt.Sprintf("%s at %v", cmp.Or(shortName(name), "the call"), l.site.Value())
}

func (id *identity) String() string {
	if id.typ == nil {
		return "a value"
	}
	return fmt.Sprintf("the %v made at %v", id.typ, id.made.Value())
}
