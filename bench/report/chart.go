package main

import (
	"bytes"
	"math"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// chart draws cost against graph size, for three shapes side by side.
func (r *results) chart(path string) error {
	var panels []*plot.Plot
	for i, panel := range [][2]string{
		{"Shape/life/double_ring", "Life of a node in a doubly linked ring"},
		{"Shape/list/queue", "Queue push and pop"},
		{"Shape/step/ring", "Step of the only handle along a ring"},
	} {
		p, err := r.panel(panel[0], panel[1], i == 0)
		if err != nil {
			return err
		}
		panels = append(panels, p)
	}
	canvas := vgsvg.New(27*vg.Centimeter, 9*vg.Centimeter)
	places := plot.Align([][]*plot.Plot{panels}, draw.Tiles{Rows: 1, Cols: len(panels)}, draw.New(canvas))
	for i, p := range panels {
		p.Draw(places[0][i])
	}
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	return os.WriteFile(path, svg.Bytes(), 0o666)
}

func (r *results) panel(name, title string, legend bool) (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, "nodes", "ns"
	p.X.Scale, p.Y.Scale = plot.LogScale{}, plot.LogScale{}
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(powersOfTen), plot.TickerFunc(powersOfTen)
	p.Y.Min, p.Y.Max = 1, 1e6
	p.Legend.Top = true
	p.Add(plotter.NewGrid())
	for i, peer := range []string{"cactus", "bare", "cleanup", "whole"} {
		var points plotter.XYs
		for _, at := range r.sizes(name) {
			if ns := r.time(at, peer); !math.IsNaN(ns) {
				points = append(points, plotter.XY{X: float64(at.n), Y: ns})
			}
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width = plotutil.DarkColors[i], vg.Points(1.5)
		marks.Color, marks.Shape = line.Color, plotutil.Shape(i)
		p.Add(line, marks)
		if legend {
			p.Legend.Add(peerNames[peer], line, marks)
		}
	}
	return p, nil
}

func powersOfTen(lo, hi float64) (ticks []plot.Tick) {
	for n := 1; float64(n) <= hi; n *= 10 {
		if float64(n) >= lo {
			ticks = append(ticks, plot.Tick{Value: float64(n), Label: size(n)})
		}
	}
	return ticks
}
