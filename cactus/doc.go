// Cactus checks programs that use package github.com/cactus-rc/cactus.
//
// Usage:
//
//	cactus vet [-fix] [flags] [packages]
//	go vet -vettool=$(which cactus) [packages]
//
// Both forms run the analyzer of package github.com/cactus-rc/cactus/vet, and
// exit with status 1 if it finds something. The flags are those of go vet,
// which has -fix from Go 1.26 on.
//
// Prefer the first form. The second may take a package for clean, because Go 1.26 caches
// one result for a package, whether it was checked or only read as a dependency, for
// which nothing is reported. The first form keeps the two apart, so its first run on
// each set of packages reads all their dependencies again.
//
// The file docs/vet.md lists the checks. The rest of this page gives their finer rules.
//
// # What vet assumes
//
// A call of a function value or an interface method keeps the handles that it is given.
// The handle that it returns may be new or lent, so vet goes by what the caller does: if
// one path releases the handle, then every path must. The functions of fmt, log and
// testify only read a handle.
//
// There is nothing to release on a path where ok is false, err is not nil, r.IsNil() is
// true or TryHold has failed. A path that ends in panic, os.Exit, log.Fatal or t.Fatal
// leaks nothing. A condition that is tested twice gives the same answer, unless the code
// assigns to it in between, and a call such as wrap(err) returns nil if err is nil.
//
// # What vet allows
//
// A variable may be released twice, and a struct or a scope closed twice. IsNil, Alive
// and printing are no use of a released handle. A value that a scope has held may be
// used after its handle's Release.
//
// A handle may be released while a field, a map or a slice has its copy, if the function
// or a callee deletes, pops or overwrites that copy, or if the place does not outlive the
// call. The places that do are the parts of the receiver, of a parameter, of a global,
// and of a variable that the function returns.
//
// Code that ends a value's life may release copies of the value's fields. That is a
// destructor, a function with a name such as Close, Stop or Shutdown, and what those
// call. A destructor that only cactus calls, such as Drop, may have a value receiver.
//
// Code may copy a link to a variable, swap two links of one value, move or zero the
// elements of a slice of links, call Set on a variable and then store it in a map, and
// move a container. A func(*T) T, which is what MakeMut takes, may copy links, an
// arc.Slice and an arc.Map. A wrong owner is reported only if the owner and the link's
// holder are parameters, new values, elements of one slice, or of different types.
//
// # What vet does not see
//
// Besides the cases in docs/vet.md, vet misses:
//
//   - The leak of a handle that comes from a channel, a range, a struct, a function value
//     or an interface method, if no path releases it.
//   - A handle on which TryUnwrap is called.
//   - An unclosed struct that keeps its handles in a slice, a map or a Cell.
//   - An unreleased scope or struct that only other functions fill.
//   - A release that depends on counting, as in if i > 0 { prev.Release() }.
//   - A use inside a closure of a handle that was released outside it.
//   - A use of h after Shutdown(ctx, h.CloseContext), and a Shutdown that waits for a
//     handle which its caller still has.
//   - A goroutine from arc.Go that keeps a clone of its owner until it is cancelled.
//   - A wrong owner in Set, when the link is reached through a Ref that a call returned.
//   - Some paths of a function that has very many, or that loops with goto.
//
// # Fixes
//
// The flag -fix adds defer r.Release() for a leak if all of these hold:
//
//   - The handle is sure to be new. It comes from a call of cactus, such as New or Clone,
//     or from a function whose every return gives such a handle.
//   - The function hands the handle on along no path, and keeps nothing that points into
//     the value.
//   - The handle is made outside any loop, and the function takes no lock, which a Drop
//     might need too, and calls no Shutdown, which might wait for the handle.
//
// It changes return r to return r.Clone() if every path to that return has deferred
// r.Release(). A file that it edits comes out as gofmt would write it, with LF line endings.
// It edits no cgo file and no generated file.
package main
