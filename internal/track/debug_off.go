//go:build !cactusdebug

package track

import "github.com/cactus-rc/cactus/internal/misuse"

// Debug reports whether the build has the cactusdebug tag.
const Debug = misuse.Debug

// siteFrames is enough to get past the library to the first line of the user.
const siteFrames = 16

// This build keeps no history. The files with the tag document each name.

type (
	Ledger    struct{}
	Epitaph   struct{}
	Book      struct{}
	LinkSites struct{}
	Ticket    struct{ Call string }
)

func (*Ledger) Book() *Book                    { return nil }
func (*Epitaph) engrave(*Book)                 {}
func (*Book) died()                            {}
func (*Book) ShareDeath(*Book)                 {}
func (*Book) Tally(bool)                       {}
func (*Book) Tickets() []*Ticket               { return nil }
func (*Book) LinkOrigins() []Origin            { return nil }
func (*Book) Explain(cause error) error        { return cause }
func (*Book) ExplainCount(cause error) error   { return cause }
func (*LinkSites) Add(*Book)                   {}
func (*LinkSites) End(*Book)                   {}
func (*LinkSites) EndAll()                     {}
func ExplainDeath(_ *Epitaph, err error) error { return err }
func SetHistory[C any](*C, *Book)              {}
func History[C any](*C) *Book                  { return nil }
func Origins([]*Ticket) []Origin               { return nil }
func Tallies(...Box) []string                  { return nil }
