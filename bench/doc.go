// Package bench times cactus beside its peers. It is a module of its own, so
// that users of cactus never fetch them. "go run ./report" runs it all, and
// "go run ./buildcost" measures what a counted type adds to a build.
//
// Each benchmark is named case/n=size/peer=name, and reports ns/unit: the time
// for one operation or, where an operation is a graph's whole life, for one of
// its nodes or links.
package bench
