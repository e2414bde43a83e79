package track_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/track"
)

type log struct{ events []string }

func (l *log) Made(track.Box)       { l.events = append(l.events, "made") }
func (l *log) Moved(_, _ track.Box) { l.events = append(l.events, "moved") }
func (l *log) Gone(track.Box)       { l.events = append(l.events, "gone") }

func TestWatchersComeAndGo(t *testing.T) {
	var first, second log
	stopFirst := track.Observe(&first)
	r := cactus.New(1)
	stopSecond := track.Observe(&second)
	r.Downgrade()
	r.MakeMut(nil)
	stopFirst()
	r.Release()
	stopSecond()

	assert.Equal(t, []string{"made", "moved"}, first.events)
	assert.Equal(t, []string{"moved", "gone"}, second.events)
	assert.False(t, track.On())
}
