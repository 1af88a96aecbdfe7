package rpc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"mime"
	"net/http"
	"slices"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
	"github.com/cratewire/cratewire/framing"
)

const (
	// maxSilence is three of the pauses after which a server sends a comment.
	maxSilence = 45 * time.Second
	// The pause before a new connection is random, up to a time that doubles from here.
	firstPause = 100 * time.Millisecond
	maxPause   = 5 * time.Second
)

var errExpired = errors.New("the subscription's credentials have expired")

var eventStream = framing.Format{MediaType: framing.MediaTypeEventStream, Codec: codecs.JSON(), Framing: framing.Events}

// SubscribeInput is the request of a subscription.
type SubscribeInput struct {
	LastEventID string `header:"Last-Event-ID" doc:"The last id that was received. Without it, the stream starts with the next change."`
}

// subscription is one of a client, across its connections.
type subscription[M any] struct {
	client  *client.Client
	pattern string
	options []client.Option
	cursor  string
}

// connection is one response of a subscription.
type connection struct {
	body   io.ReadCloser
	events *framing.Reader
}

// lastingError is one that another connection would meet too.
type lastingError struct{ error }

func (e lastingError) Unwrap() error { return e.error }

// Subscribe returns the events after a cursor, once the server has accepted the subscription.
func Subscribe[M any](ctx context.Context, c *client.Client, pattern, cursor string, options []client.Option) (iter.Seq2[cstack.Event[M], error], error) {
	s := &subscription[M]{client: c, pattern: pattern, options: options, cursor: cursor}
	first, err := s.connect(ctx)
	if err != nil {
		return nil, err
	}
	return func(yield func(cstack.Event[M], error) bool) {
		conn := first
		first = nil // A second loop connects again, and goes on where the first one stopped.
		if err := s.follow(ctx, conn, func(event cstack.Event[M]) bool { return yield(event, nil) }); err != nil {
			yield(cstack.Event[M]{Cursor: s.cursor}, err)
		}
	}, nil
}

// follow reads conn, unless that is nil, and then further connections. It returns nil only if yield stops it.
func (s *subscription[M]) follow(ctx context.Context, conn *connection, yield func(cstack.Event[M]) bool) (err error) {
	for pause := firstPause; ; pause = min(2*pause, maxPause) {
		if conn == nil {
			conn, err = s.connect(ctx)
		}
		if conn != nil {
			start := s.cursor
			err = s.read(conn, yield)
			conn = nil
			if s.cursor != start {
				pause = firstPause
			}
			if apierror.CodeOf(err) == apierror.CodeUnauthorized && s.cursor != "" {
				err = errExpired // The client's transport may have a newer token.
			}
		}
		if err == nil || ctx.Err() == nil && !s.mayResume(err) {
			return err
		}
		select {
		case <-time.After(pause/2 + rand.N(pause/2)):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// mayResume is false without a cursor, since events could then be missed with no sign of it.
func (s *subscription[M]) mayResume(err error) bool {
	if _, isLasting := errors.AsType[lastingError](err); isLasting || s.cursor == "" {
		return false
	}
	temporary := []int{http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout}
	if reported, ok := errors.AsType[*apierror.Error](err); ok {
		return slices.Contains(temporary, reported.Status)
	}
	if foreign, ok := errors.AsType[*client.ResponseError](err); ok {
		return slices.Contains(temporary, foreign.Status)
	}
	return true
}

func (s *subscription[M]) connect(ctx context.Context) (*connection, error) {
	var config *clientconfig.Config
	options := append(slices.Clip(s.options), client.WithAccept(eventStream.MediaType), func(c *clientconfig.Config) {
		config = c
		if c.ResponseHeader == nil {
			c.ResponseHeader = new(http.Header)
		}
	})
	ctx, cancel := context.WithCancel(ctx)
	body := &watchedBody{cancel: cancel, timer: time.AfterFunc(maxSilence, cancel)}
	var err error
	body.source, err = client.Call[io.ReadCloser](ctx, s.client, s.pattern, SubscribeInput{LastEventID: s.cursor}, options...)
	body.timer.Stop()
	if err != nil {
		cancel()
		return nil, err
	}
	if mediaType, _, _ := mime.ParseMediaType(config.ResponseHeader.Get("Content-Type")); mediaType != eventStream.MediaType {
		body.Close()
		return nil, lastingError{fmt.Errorf("%s: the response has the type %.100q, and is no event stream", s.pattern, mediaType)}
	}
	return &connection{body: body, events: framing.NewReader(eventStream, body, int(config.MaxValueBytes))}, nil
}

// read closes conn. It returns nil only if yield stops it.
func (s *subscription[M]) read(conn *connection, yield func(cstack.Event[M]) bool) error {
	defer conn.body.Close()
	for {
		data, err := conn.events.Next()
		if errors.Is(err, framing.ErrItemTooLarge) {
			return lastingError{errors.New("an event is larger than the limit: raise it with client.WithMaxValueBytes")}
		}
		var event cstack.Event[M]
		if err == nil {
			event, err = decodeFrame[M](data)
		} else {
			err = fmt.Errorf("the subscription was cut off: %w", err)
		}
		if _, isLasting := errors.AsType[lastingError](err); !isLasting && conn.events.LastEventID() != "" {
			s.cursor = conn.events.LastEventID()
		}
		if err != nil {
			return err
		}
		event.Cursor = s.cursor
		if !yield(event) {
			return nil
		}
	}
}

// decodeFrame returns the event of a frame, or the error that it reports.
func decodeFrame[M any](data []byte) (cstack.Event[M], error) {
	const maxDepth = 1000 // as for any response
	options := codecs.DecodeOptions{MaxDepth: maxDepth, AllowUnknownFields: true}
	var frame struct {
		Next  cstack.Event[M] `json:"next"`
		Error Error           `json:"err"`
	}
	failure, isFailure := eventStream.Failure(data)
	if isFailure {
		data = failure
	}
	if err := codecs.JSON().Decode(data, &frame, options); err != nil {
		return frame.Next, lastingError{fmt.Errorf("decoding an event: %w", err)}
	}
	if isFailure {
		return frame.Next, apierror.New(statusOf(frame.Error.Code), "%s", frame.Error.Message)
	}
	return frame.Next, nil
}

// watchedBody ends a request whose server has gone silent, as behind a broken link.
type watchedBody struct {
	source io.ReadCloser
	cancel context.CancelFunc
	timer  *time.Timer
}

func (b *watchedBody) Read(p []byte) (int, error) {
	b.timer.Reset(maxSilence)
	defer b.timer.Stop()
	return b.source.Read(p)
}

func (b *watchedBody) Close() error {
	b.cancel()
	if b.source == nil { // The response had no content.
		return nil
	}
	return b.source.Close()
}
