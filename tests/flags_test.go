package tests

import _ "github.com/cactus-rc/cactus/internal/testing/lowest" // a flag of these tests
