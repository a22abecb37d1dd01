package link

import (
	"net"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAClosingEndpointHasNoLinkLeftToComplainOn(t *testing.T) {
	e, links := newEnd(t, Config{}), make([]*Link, 3)
	anyOpen := func() bool { return slices.ContainsFunc(links, func(l *Link) bool { return l.alive.Err() == nil }) }
	told := 0
	broken := func(cause error) {
		told++
		require.EqualError(t, cause, "it was shut down")
		assert.False(t, anyOpen())
		_, err := e.Open(e.wire(t, Spec{Name: "late"}))
		assert.ErrorIs(t, err, net.ErrClosed)
	}
	for i := range links {
		var err error
		links[i], err = e.Open(Spec{Name: strconv.Itoa(i), Broken: broken})
		require.NoError(t, err)
	}
	e.Close("it was shut down")
	assert.Equal(t, len(links), told)
}
