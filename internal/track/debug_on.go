//go:build cactusdebug

package track

import "github.com/cactus-rc/cactus/internal/misuse"

// Debug reports whether the build has the cactusdebug tag.
const Debug = misuse.Debug

// siteFrames leaves room for the callers of the first line of the user.
const siteFrames = 32
