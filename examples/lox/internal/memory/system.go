package memory

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

const unbounded Size = math.MaxInt64

// SystemLimits returns limits that are safe for this process, from the /proc and
// /sys of Linux under root. Where those are missing it finds none.
func SystemLimits(root fs.FS) Limits {
	sys := system{root}
	// Go takes address space 64 MiB at a time and rounds up a large block as much.
	mapped := min(sys.underUlimit("Max address space", "VmSize:", 128*mib), sys.underUlimit("Max data size", "VmData:", 16*mib))
	if strconv.IntSize == 32 {
		mapped = min(mapped, 2*gib+gib/2)
	}
	room := min(mapped, sys.physical(), sys.cgroups())

	var limits Limits
	if mapped != unbounded {
		limits.Mapped = max(mapped, leastRoom)
	}
	if room != unbounded {
		limits.Total = max(room, leastRoom)
		// The rest is for garbage, the collector's tables and the work of dropping.
		limits.Live = limits.Total / 4 * 3
	}
	return limits
}

// leastRoom is assumed however tight things look, since Go starts with as much.
const leastRoom = 8 * mib

type system struct{ root fs.FS }

func (s system) lines(file string) []string {
	data, _ := fs.ReadFile(s.root, strings.TrimPrefix(file, "/")) // a missing file sets no limit
	return strings.Split(string(data), "\n")
}

// size returns the number that follows label at the start of a line of file.
func (s system) size(file, label string) (Size, bool) {
	for _, line := range s.lines(file) {
		rest, ok := strings.CutPrefix(line, label)
		if words := strings.Fields(rest); ok && len(words) > 0 {
			n, err := strconv.ParseInt(words[0], 10, 64)
			if slices.Contains(words, "kB") {
				n *= int64(kib)
			}
			return Size(n), err == nil
		}
	}
	return 0, false
}

// underUlimit returns what is left of a resource limit, less a margin.
func (s system) underUlimit(limitLabel, usedLabel string, margin Size) Size {
	limit, ok := s.size("/proc/self/limits", limitLabel)
	if !ok {
		return unbounded
	}
	used, _ := s.size("/proc/self/status", usedLabel)
	return max(limit-used-margin, (limit-used)/4)
}

func (s system) physical() Size {
	available, ok := s.size("/proc/meminfo", "MemAvailable:")
	if !ok {
		return unbounded
	}
	swap, _ := s.size("/proc/meminfo", "SwapFree:")
	return available + swap
}

// cgroups returns the least room in the process's control group and those above it.
// A container sees its own group at the top, and none of the path down to it.
func (s system) cgroups() Size {
	room := unbounded
	for _, line := range s.lines("/proc/self/cgroup") {
		_, line, _ = strings.Cut(line, ":")
		controllers, group, ok := strings.Cut(line, ":")
		top, limitFile, usedLabel := "/sys/fs/cgroup", "memory.max", "anon "
		if slices.Contains(strings.Split(controllers, ","), "memory") { // version 1
			top, limitFile, usedLabel = "/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "
		} else if !ok || controllers != "" {
			continue
		}
		for dir := path.Join(top, path.Clean("/"+group)); len(dir) >= len(top); dir = path.Dir(dir) {
			if limit, ok := s.size(path.Join(dir, limitFile), ""); ok {
				used, _ := s.size(path.Join(dir, "memory.stat"), usedLabel) // cached files give way
				room = min(room, limit-used)
			}
		}
	}
	return room
}
