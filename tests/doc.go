// Package tests holds the black-box, model-based and regression tests of
// packages cactus and arc.
//
// They are written once, against the names in subject_rc_test.go, and the build
// tag arc points those names at package arc. TestSameOnArc runs them with that
// tag. To run, fuzz or debug one of them on arc:
//
//	go test -tags arc -run TestModel ./tests
package tests
