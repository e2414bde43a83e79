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

// summarize returns benchstat's median and 95% interval, or NaN for no samples.
func summarize(samples []float64) benchmath.Summary {
	if len(samples) == 0 {
		return benchmath.Summary{Center: math.NaN()}
	}
	sample := benchmath.NewSample(slices.Clone(samples), &benchmath.DefaultThresholds) // which sorts it
	return benchmath.AssumeNothing.Summary(sample, 0.95)
}

func (r *results) summary(k key) benchmath.Summary { return summarize(r.samples[k]) }

const timeUnit = "ns/unit"

func (r *results) time(at row, peer string) float64 { return r.summary(key{at, peer, timeUnit}).Center }

// ratio returns the median of cactus's time over peer's, round by round, or NaN
// if either was not run. The two are neighbours in a round, so the drift of the
// machine between rounds cancels.
func (r *results) ratio(at row, peer string) float64 {
	own, other := r.samples[key{at, "cactus", timeUnit}], r.samples[key{at, peer, timeUnit}]
	ratios := make([]float64, min(len(own), len(other)))
	for i := range ratios {
		ratios[i] = own[i] / other[i]
	}
	return summarize(ratios).Center
}

// sizes returns the rows of one case.
func (r *results) sizes(name string) []row {
	return slices.DeleteFunc(slices.Clone(r.rows), func(at row) bool { return at.name != name })
}
