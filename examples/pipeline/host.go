package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cactus-rc/cactus/arc"
)

// maxMessages bounds the messages in the whole pipeline, and each queue has room for
// them all. So only a source ever waits for room, and a loop cannot deadlock.
const maxMessages = 1024

// A host runs the components of its current configuration.
type host struct {
	configPath string
	grace      time.Duration // how long to wait for components to close
	events     *log.Logger
	openFile   func(path string) (io.WriteCloser, error)

	underWay   chan struct{} // has an element for each message
	configured *arc.Scope    // holds the components of the current configuration
	components arc.Registry[settings, component]
	open       arc.Group

	// Shutdown returns only the errors of its own time. Earlier ones are logged, and
	// this one makes the program fail all the same.
	firstFailure atomic.Pointer[error]
}

func newHost(configPath string, grace time.Duration, events *log.Logger) *host {
	return &host{
		configPath: configPath, grace: grace, events: events, openFile: openToAppend,
		underWay: make(chan struct{}, maxMessages), configured: new(arc.Scope),
	}
}

// run reloads at each signal until ctx ends, and then shuts down.
func (h *host) run(ctx context.Context, reloads <-chan os.Signal) error {
	err := h.reload(ctx)
	for err == nil && ctx.Err() == nil {
		select {
		case <-reloads:
			if err := h.reload(ctx); err != nil {
				h.events.Print("reload failed: ", err)
			}
		case <-ctx.Done():
			h.events.Print("shutting down")
		}
	}
	return errors.Join(err, h.shutDown())
}

func (h *host) shutDown() error {
	ctx, cancel := context.WithTimeout(context.Background(), h.grace)
	defer cancel()
	err := h.open.Shutdown(ctx, h.configured.CloseContext)
	if first := h.firstFailure.Load(); first != nil && !errors.Is(err, *first) {
		return errors.Join(fmt.Errorf("before the shutdown: %w", *first), err)
	}
	return err
}

// reload changes to the configuration in the file. If it fails, the old one stays.
func (h *host) reload(ctx context.Context) error {
	specs, order, err := readConfig(h.configPath)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, h.grace)
	defer cancel()

	held := new(arc.Scope)
	defer func() { held.Release() }() // the new components on failure, or else the old
	byName := make(map[string]arc.Ref[component])
	var added, kept []string
	for _, name := range order {
		// The registry finds a component that is still open, even if it had left the
		// configuration, and waits for one that is closing. So a file has one writer.
		list := &kept
		c, err := h.components.Get(ctx, specs[name].settings, func() (arc.Arc[component], error) {
			list = &added
			return h.newComponent(specs[name].settings)
		})
		if err != nil {
			return fmt.Errorf("opening %q: %w", name, err)
		}
		*list = append(*list, name)
		byName[name] = c.Ref()
		held.Hold(c)
		c.Release()
	}

	// Messages flow meanwhile. Wiring the new components first, none meets a missing
	// link; and going upstream, none meets a loop that is half old and half new.
	for _, name := range slices.Concat(added, kept) {
		wire(byName[name], specs[name], byName)
	}
	for _, name := range added {
		start(byName[name])
	}
	h.configured, held = held, h.configured
	h.events.Printf("process %d runs %d components, %d of them new", os.Getpid(), len(order), len(added))
	return nil
}
