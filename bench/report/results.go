package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/perf/benchfmt"
	"golang.org/x/perf/benchmath"
)

// A row is one case at one size.
type row struct {
	name string
	n    int
}

type key struct {
	row
	peer, unit string
}

type results struct {
	machine string
	rows    []row // in the order of the run
	samples map[key][]float64
}

func parse(raw io.Reader) (*results, error) {
	r := &results{samples: map[key][]float64{}}
	reader := benchfmt.NewReader(raw, "results")
	for reader.Scan() {
		switch record := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			return nil, record
		case *benchfmt.Result:
			if err := r.add(record); err != nil {
				return nil, err
			}
		}
	}
	if len(r.rows) == 0 {
		return nil, errors.Join(errors.New("no benchmark results"), reader.Err())
	}
	return r, reader.Err()
}

func (r *results) add(result *benchfmt.Result) error {
	name, rest, _ := strings.Cut(string(result.Name.Full()), "/n=")
	size, peer, _ := strings.Cut(rest, "/peer=")
	peer, _, _ = strings.Cut(peer, "-") // GOMAXPROCS
	n, err := strconv.Atoi(size)
	if err != nil {
		return fmt.Errorf("benchmark %s is not named case/n=size/peer=name", result.Name)
	}
	at := row{name, n}
	if !slices.Contains(r.rows, at) {
		r.rows = append(r.rows, at)
	}
	for _, v := range result.Values {
		if v.OrigUnit != "" { // the reader has turned ns into seconds
			v.Value, v.Unit = v.OrigValue, v.OrigUnit
		}
		k := key{at, peer, v.Unit}
		r.samples[k] = append(r.samples[k], v.Value)
	}
	r.machine = fmt.Sprintf("%s/%s, %s", result.GetConfig("goos"), result.GetConfig("goarch"), strings.TrimSpace(result.GetConfig("cpu")))
	return nil
}

// summary returns benchstat's median and 95% interval, or NaN if k was not run.
func (r *results) summary(k key) benchmath.Summary {
	if len(r.samples[k]) == 0 {
		return benchmath.Summary{Center: math.NaN()}
	}
	return benchmath.AssumeNothing.Summary(benchmath.NewSample(r.samples[k], &benchmath.DefaultThresholds), 0.95)
}

const timeUnit = "ns/unit"

func (r *results) time(at row, peer string) float64 { return r.summary(key{at, peer, timeUnit}).Center }

// ratio returns cactus's time over peer's.
func (r *results) ratio(at row, peer string) float64 { return r.time(at, "cactus") / r.time(at, peer) }

// sizes returns the rows of one case.
func (r *results) sizes(name string) []row {
	return slices.DeleteFunc(slices.Clone(r.rows), func(at row) bool { return at.name != name })
}
