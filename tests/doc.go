// Package tests holds the black-box, model-based and regression tests of
// package cactus.
package tests
