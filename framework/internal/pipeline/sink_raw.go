package pipeline

import (
	"io"
	"net/http"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/batch"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// rawSink copies an io.Reader to the client, and closes it. A nil one is 204.
type rawSink struct {
	// answersRanges goes by the result's type, not by its value. An io.Reader that happens
	// to seek may be a file that grows, or whose size says nothing, and is read to its end.
	answersRanges bool
}

func newRawSink(result *shape.Shape) sink {
	if result.Kind != shape.Reader {
		return nil
	}
	return rawSink{answersRanges: result.IsSeeker()}
}

func (rawSink) formats(side *Side) ([]framing.Format, error) { return side.forBytes() }

func (rawSink) prepare(*responseType) (*shape.Shape, error) { return nil, nil }

func (rawSink) streams(*operation.Operation) bool { return true }

func (s rawSink) send(x *Exchange, result any, t *responseType) error {
	source, _ := reflect.TypeAssert[io.Reader](reflect.ValueOf(result).Elem())
	if closer, ok := source.(io.Closer); ok {
		defer closer.Close()
	}
	status, _ := x.Freeze()
	if source == nil && status == http.StatusOK {
		x.SetStatus(http.StatusNoContent)
	}
	done, err := sendIfNoContent(x, source != nil)
	if done {
		return err
	}
	isMeasured := s.answersRanges && isSentAsItIs(x)
	if isMeasured {
		source, err = selectRanges(x, source.(io.ReadSeeker))
		if err != nil {
			return err
		}
	}
	if x.Request.Method == http.MethodHead {
		return send(x, int(x.status), t.contentType, nil)
	}
	prepareToStream(x)
	err = copyBytes(x, source)
	if err != nil && isMeasured && !x.isAnswered {
		x.writer.Header().Del("Content-Range")
	}
	return err
}

func copyBytes(x *Exchange, source io.Reader) error {
	hold := x.output.heldBytes(x)
	for waiting := x.scratch(); copyErr(x) == nil; {
		waiting = slices.Grow(waiting, batch.Size)
		x.buffer.keep(waiting)
		n, err := source.Read(waiting[len(waiting):cap(waiting)])
		waiting = waiting[:len(waiting)+n]
		switch {
		case err == io.EOF && (hold == 0 || len(waiting) <= hold):
			return sendRest(x, waiting)
		case err != nil && err != io.EOF:
			return err
		case len(waiting) > hold:
			if err := x.output.sendPart(x, waiting); err != nil {
				return err
			}
			waiting = waiting[:0]
		}
	}
	return copyErr(x)
}
