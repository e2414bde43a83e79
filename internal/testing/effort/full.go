//go:build full

package effort

// Full reports whether the build tag full is set.
const Full = true
