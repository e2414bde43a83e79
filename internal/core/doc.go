// Package core has what packages cactus and arc share, and is how package
// container and the tools get from a handle to its box.
//
// Each of the two packages has its own type of box, since one counts with ordinary
// integers and the other with atomics. Package graph finds and drops the cycles of
// both, and package track shows both to the tools.
//
// # The stages of a value
//
//   - Unborn: NewCyclic's build is running. The box looks dead.
//   - Alive: a handle points at the value, or a live value owns it.
//   - Waiting: the value is unreachable, but other values are dropped first. It is
//     pinned: the collection holds it, so that it is as good as alive.
//   - Dying: its cycle is tombstoned, and the destructors of the cycle are running.
//     Before and after those, the cycle is paused for as long as any of its goroutines runs.
//   - Dead: it has been dropped or has left its box, and the box is empty.
//
// What each call does:
//
//	                        Alive, waiting   Dying             Dead, unborn
//	Get, Value              works            works             ErrDropped
//	Clone                   works            does not save it  ErrDropped
//	Upgrade, TryRetain      works            false             false
//	TryClone                works            false             false
//	Go                      works            starts cancelled  ErrDropped
//	Group.Add               works            ErrDropped        ErrDropped
//	Retain                  works            ErrDropped        ErrDropped
//	Downgrade               works            works             works
//	Adopt, Set, View of it  works            does not save it  ErrDropped
//	Adopt, Set by it        unless sealed    works             ErrDropped
//	Unadopt, Set(nil) of it may drop it      works             works
//	Release, Close          may drop it      works             works
//	Seal                    works            works             ErrDropped
//	GetMut, TryUnwrap       if unique        false             false
//	MakeMut                 works            copies            ErrDropped
//	Alive; StrongCount      true; its count  false; 0          false; 0
//
// A call that gives a waiting value a handle or an owner saves it, if that is
// still there when its turn comes.
//
// # Words in the code
//
//   - A vertex is the record of a box's links, which it gets with its first.
//     In package arc it lies in a block, beside the way to its lock.
//   - A box is plain if it has no vertex, so that it dies with its last handle.
//   - A vertex is held if it proves its own life: it has a handle, is pinned or
//     dying, or is anchored by links that were made after its Seal.
//   - An orphan is a vertex that is not held and has lost its parent, the owner
//     that proved it alive. A search gives it another, or else its cycle dies.
//   - To bury a cycle is to end its links and empty its boxes, after the last Drop.
//   - A dead vertex has escaped if a destructor gave it an owner, and is remembered
//     if anything else may still point at it. Neither is used again.
//   - A watch tells a weak map, a Registry or a Group of the end of a box. The leak tools
//     observe every box, or sample some.
//   - A shell is a generic function or type that leaves its work to one that is not.
//   - To vacate a box is to mark it as dead because its value is moving out.
//
// The marks that only speed a search up are explained in package graph.
package core
