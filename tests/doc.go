// Package tests holds the black-box, model-based and regression tests of
// packages cactus and arc.
//
// They are written once, against the names in subject_rc_test.go, and the build
// tag arc points those names at package arc. To run them on arc, as .ci/run does:
//
//	go test -tags arc ./tests
package tests
