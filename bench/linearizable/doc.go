// Package linearizable checks histories of package arc's calls with porcupine.
// It is in this module so that users of cactus do not inherit that checker.
package linearizable
