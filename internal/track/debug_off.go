//go:build !cactusdebug

package track

import "github.com/cactus-rc/cactus/internal/misuse"

// Debug reports whether the build has the cactusdebug tag.
const Debug = misuse.Debug

// siteFrames is enough to get past the library to the first line of the user.
const siteFrames = 16

// This build keeps no history. The files with the tag document each name.

type (
	Ledger  struct{}
	Epitaph struct{}
	Book    struct{}
	Ticket  struct{ Call string }
)

func (*Ledger) Book() *Book                                { return nil }
func (*Epitaph) engrave(*Book)                             {}
func (*Book) died()                                        {}
func (*Book) ShareDeath(*Book, bool)                       {}
func (*Book) Tally(bool)                                   {}
func (*Book) Tickets() []*Ticket                           { return nil }
func (*Book) LinkOrigins() []Origin                        { return nil }
func (*Book) Explain(cause error) error                    { return cause }
func (*Book) ExplainCount(cause error, _ bool) error       { return cause }
func (*Book) NotAdopted(err error, _ uintptr, _ Box) error { return err }
func (*Book) Unlinked(*Book)                               {}
func (*Book) Linked(*Book, int, bool)                      {}
func (*Book) MoveLinks(*Book)                              {}
func Born(Box, any)                                        {}
func Leaving(uintptr, Box, *Book)                          {}
func Placed(uintptr, Box, *Book, *Book)                    {}
func ExplainDeath(_ *Epitaph, err error) error             { return err }
func SetHistory(uintptr, Box)                              {}
func ForgetHistory(uintptr, Box)                           {}
func History(uintptr, Box) *Book                           { return nil }
func InGoMemory[T any](*T) bool                            { return true }
func Origins([]*Ticket) []Origin                           { return nil }
func Tallies(...Box) []string                              { return nil }
