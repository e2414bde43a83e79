package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
)

// A spec describes a component. A configuration is a JSON object with a spec for each name.
type spec struct {
	settings
	To     string            // all but a sink: where messages go next
	Routes map[string]string // router: where they go instead, by their first word
	Back   string            // retry: where they go instead, until they are out of tries
}

// The settings are a component's identity: a reload keeps it if they are the same.
type settings struct {
	Kind    string         // source, queue, router, retry or sink
	Addr    netip.AddrPort // source
	Workers int            // queue
	Tries   int            // retry: how often a message goes back
	DelayMS int            // retry: how long it waits each time
	Path    string         // sink: absolute, or from the configuration's directory

	label string // the name; but a source goes by its address, and a sink by its path
}

func (s settings) String() string { return s.Kind + " " + s.label }

// readConfig returns the specs in a file, and their names, downstream first.
func readConfig(path string) (specs map[string]*spec, order []string, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&specs); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(specs) == 0 || len(bytes.TrimSpace(text[decoder.InputOffset():])) > 0 {
		return nil, nil, fmt.Errorf("%s: want one object, with at least one component", path)
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, nil, err
	}

	names := make(map[settings]string)
	var visit func(name string, upstream []string) error
	visit = func(name string, upstream []string) error {
		if slices.Contains(order, name) {
			return nil
		} else if slices.Contains(upstream, name) {
			return fmt.Errorf(`the path %q loops, and not by a retry's "back"`, append(upstream, name))
		}
		s := specs[name]
		if err := s.resolve(name, dir); err != nil {
			return fmt.Errorf("%q: %w", name, err)
		}
		if twin, ok := names[s.settings]; ok {
			return fmt.Errorf("%q and %q are both the %v", twin, name, s.settings)
		}
		names[s.settings] = name
		for _, target := range s.targets() {
			if t := specs[target]; t == nil || t.Kind == "source" {
				return fmt.Errorf("%q: %q is not a queue, a router, a retry or a sink", name, target)
			}
		}
		forward := spec{To: s.To, Routes: s.Routes}
		for _, target := range forward.targets() {
			if err := visit(target, append(upstream, name)); err != nil {
				return err
			}
		}
		order = append(order, name)
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(specs)) {
		if err := visit(name, nil); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return specs, order, nil
}

func (s *spec) targets() []string {
	links := slices.DeleteFunc([]string{s.To, s.Back}, func(name string) bool { return name == "" })
	return append(links, slices.Sorted(maps.Values(s.Routes))...)
}

// resolve checks that s has the fields of its kind and no others, and gives it its label.
func (s *spec) resolve(name, dir string) error {
	if s == nil || name == "" {
		return errors.New("a component needs a name and a spec")
	}
	var needs string
	own, valid, label := settings{Kind: s.Kind}, true, name
	switch s.Kind {
	case "source":
		needs = `"to" and a loopback "addr"`
		own.Addr, valid, label = s.Addr, s.Addr.Addr().IsLoopback(), s.Addr.String()
	case "queue":
		needs = fmt.Sprintf(`"to" and from 1 to %d "workers"`, maxMessages)
		own.Workers, valid = s.Workers, 0 < s.Workers && s.Workers <= maxMessages
	case "router":
		needs = `"to" and "routes"`
	case "retry":
		needs = `"to", "back", positive "tries" and perhaps "delayMS"`
		own.Tries, own.DelayMS, valid = s.Tries, s.DelayMS, s.Tries > 0 && s.DelayMS >= 0
	case "sink":
		needs, valid = `a "path"`, s.Path != ""
		if !filepath.IsAbs(s.Path) {
			s.Path = filepath.Join(dir, s.Path)
		}
		s.Path = filepath.Clean(s.Path)
		own.Path, label = s.Path, s.Path
	default:
		return fmt.Errorf("the kind %q is not source, queue, router, retry or sink", s.Kind)
	}
	if !valid || own != s.settings || (s.To == "") != (s.Kind == "sink") ||
		(s.Back != "") != (s.Kind == "retry") || (s.Routes != nil) != (s.Kind == "router") {
		return fmt.Errorf("a %s takes %s, and nothing else", s.Kind, needs)
	}
	s.label = label
	return nil
}
