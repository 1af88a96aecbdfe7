package framing_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framing"
)

var eventStream = framing.Format{MediaType: framing.MediaTypeEventStream, Codec: codecs.JSON(), Framing: framing.Events}

// eventsIn returns the items, each after a bar, and what ended them.
func eventsIn(source io.Reader) (items string, err error) {
	reader := framing.NewReader(eventStream, source, 64)
	for {
		item, err := reader.Next()
		if err != nil {
			return items, err
		}
		if failure, isFailure := eventStream.Failure(item); isFailure {
			item = append([]byte("!"), failure...)
		}
		items += "|" + string(item)
	}
}

func TestEventsOfOtherServersAreRead(t *testing.T) {
	for body, want := range map[string]struct {
		items string
		err   error
	}{
		"":                                      {"", io.EOF},
		"data:1\r\n\r\ndata: 2\r\rdata:  3\n\n": {"|1|2| 3", io.EOF},
		"id: 1\nretry: 5\ndata: [1,\n: note\ndata: 2]\n\n":     {"|[1,\n2]", io.EOF},
		"event: ping\n\ndata: {}\nevent: error\n\ndata: 1\n\n": {"|!{}|1", io.EOF},
		strings.Repeat(": note\n", 99) + "data: 1\n\n:\n":      {"|1", io.EOF},
		"data: 1\n\ndata: 2\n":                                 {"|1", io.ErrUnexpectedEOF},
		"\uFEFFdata: 1\n\ndata: 2\n\n":                         {"|1|2", io.EOF},
		"data: 1\n\nda":                                        {"|1", io.ErrUnexpectedEOF},
		strings.Repeat("data: 1\n", 99) + "\n":                 {"", framing.ErrItemTooLarge},
	} {
		for _, source := range []io.Reader{strings.NewReader(body), iotest.OneByteReader(strings.NewReader(body))} {
			if items, err := eventsIn(source); items != want.items || !errors.Is(err, want.err) {
				t.Errorf("%.60q gave %q, %v", body, items, err)
			}
		}
	}
}
