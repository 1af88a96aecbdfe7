package jsontp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/cratewire/cratewire/framework/jsontp/internal/header"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

// Server serves an [http.Handler] over jsontp. It is used like an [http.Server],
// except that a limit left at zero takes its default. Its fields must not change
// once it serves. Serve fails for a nil Handler, a negative limit or a bad language.
//
// jsontp has no encryption: for TLS, pass Serve a listener from [crypto/tls.NewListener].
// If Handler is a framework API, call its EndStreams before Shutdown.
//
// Besides the limits below and those of a route, a request may have 10,000 JSON values (413,
// and the connection is closed), 64 KiB of headers (431) and a resource of 64 KiB (414).
//
// A handler sees the Proto "jsontp/1.0", and RequestURI, Host, RemoteAddr and TLS as
// net/http sets them. Without an accept header it sees "application/json, */*;q=0.1", and
// it never sees accept-encoding. Headers such as X-Forwarded-For are the peer's own. Flush
// and EnableFullDuplex do nothing, and deadlines and Hijack give [http.ErrNotSupported].
type Server struct {
	// Addr is where ListenAndServe listens. jsontp has no default port.
	Addr string
	// Handler answers the requests. It is required.
	Handler http.Handler

	// Languages lists those that Handler can answer in, as in "en-US", which is
	// the default. The first is for a request that states no preference.
	Languages []string
	// KeepTrailingSlash passes "/a/" on as it is. By default it becomes "/a",
	// since jsontp gives both as forms of one resource. If the handler redirects
	// back to "/a/", as a file server does, it is run again with the slash.
	KeepTrailingSlash bool

	// MaxRequestBytes bounds a request message, and its content once inflated.
	// The default is 8 MiB. A longer request gets 413, and if the message itself
	// is too long, its connection is closed.
	MaxRequestBytes int64
	// MaxResponseBytes bounds the body that Handler writes, all of which is
	// held in memory. The default is 16 MiB. Past it the handler's writes fail,
	// its context ends, and the answer is 500.
	MaxResponseBytes int64
	// MaxDepth bounds the nesting of a request message. The default is 64.
	// A deeper one gets 400, and its connection is closed.
	MaxDepth int
	// IdleTimeout is how long to wait for a request to start. The default is a
	// minute. After a 100 Continue the server waits five times as long.
	IdleTimeout time.Duration
	// StallTimeout is how long a peer may take to send or receive each 16 KiB of
	// a message. The default is 30 seconds. A slower peer is disconnected, after
	// a 408 if it was sending.
	StallTimeout time.Duration

	// Logger is told of panics and of responses that could not be sent. The
	// default is [slog.Default].
	Logger *slog.Logger

	mu        sync.Mutex
	closing   bool
	listeners map[*net.Listener]struct{}
	conns     map[*serverConn]bool // true while it has a request
	drained   chan struct{}        // closed once closing, with no connection left
}

// settings is those fields of a server that have defaults, checked and filled in.
type settings struct {
	languages                         []string
	maxRequestBytes, maxResponseBytes int64
	maxDepth                          int
	idleTimeout, stallTimeout         time.Duration
	logger                            *slog.Logger
}

func (s *Server) settings() (*settings, error) {
	if s.Handler == nil {
		return nil, errors.New("jsontp: Server.Handler is nil")
	}
	if s.MaxRequestBytes < 0 || s.MaxResponseBytes < 0 || s.MaxDepth < 0 || s.IdleTimeout < 0 || s.StallTimeout < 0 {
		return nil, errors.New("jsontp: a limit of the Server is negative")
	}
	languages := s.Languages
	if len(languages) == 0 {
		languages = []string{"en-US"}
	}
	for _, language := range languages {
		if !header.IsLanguage(language) {
			return nil, fmt.Errorf(`jsontp: Server.Languages has %q, which is not a language and a country as in "en-US"`, language)
		}
	}
	return &settings{
		languages:        languages,
		maxRequestBytes:  cmp.Or(s.MaxRequestBytes, 8<<20),
		maxResponseBytes: cmp.Or(s.MaxResponseBytes, 16<<20),
		maxDepth:         cmp.Or(s.MaxDepth, message.DefaultMaxDepth),
		idleTimeout:      cmp.Or(s.IdleTimeout, time.Minute),
		stallTimeout:     cmp.Or(s.StallTimeout, 30*time.Second),
		logger:           cmp.Or(s.Logger, slog.Default()),
	}, nil
}

// ListenAndServe listens on the TCP address Addr and calls [Server.Serve].
func (s *Server) ListenAndServe() error {
	if s.Addr == "" {
		return errors.New("jsontp: Server.Addr is empty, and jsontp has no default port")
	}
	listener, err := net.Listen("tcp", s.Addr)
	if err != nil {
		return err
	}
	return s.Serve(listener)
}

// Serve answers the connections of listener, and closes it when it returns.
// After [Server.Shutdown] or [Server.Close] it returns [http.ErrServerClosed].
func (s *Server) Serve(listener net.Listener) error {
	defer listener.Close()
	settings, err := s.settings()
	if err != nil {
		return err
	}
	if !s.addListener(&listener) {
		return http.ErrServerClosed
	}
	defer s.removeListener(&listener)

	var pause time.Duration
	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			pause = 0
			s.start(newServerConn(s, settings, socket))
		case s.isClosing():
			return http.ErrServerClosed
		case isTemporary(err):
			pause = min(max(2*pause, 5*time.Millisecond), time.Second)
			settings.logger.Error("jsontp: cannot accept a connection", "error", err, "retry_in", pause)
			time.Sleep(pause)
		default:
			return err
		}
	}
}

// isTemporary reports whether err may pass, as a lack of file descriptors does.
func isTemporary(err error) bool {
	var temporary interface{ Temporary() bool }
	return errors.As(err, &temporary) && temporary.Temporary()
}

// Shutdown closes the listeners and the idle connections, and waits for each
// request that has started to be answered. If ctx ends first it returns ctx's
// error and leaves those requests running: [Server.Close] ends them.
func (s *Server) Shutdown(ctx context.Context) error {
	drained, err := s.stop(false)
	select {
	case <-drained:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Close closes the listeners and all connections, and ends the context of every
// request. It does not wait for handlers to return.
func (s *Server) Close() error {
	_, err := s.stop(true)
	return err
}

func (s *Server) stop(evenIfBusy bool) (drained <-chan struct{}, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closing {
		s.closing = true
		s.drained = make(chan struct{})
		s.noteIfDrained()
	}
	for listener := range s.listeners {
		err = errors.Join(err, (*listener).Close())
	}
	clear(s.listeners)
	for conn, busy := range s.conns {
		if evenIfBusy || !busy {
			conn.abort()
		}
	}
	return s.drained, err
}

func (s *Server) noteIfDrained() {
	if s.closing && len(s.conns) == 0 {
		close(s.drained)
	}
}

func (s *Server) isClosing() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.closing
}

func (s *Server) addListener(listener *net.Listener) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.listeners == nil {
		s.listeners = map[*net.Listener]struct{}{}
		s.conns = map[*serverConn]bool{}
	}
	if !s.closing {
		s.listeners[listener] = struct{}{}
	}
	return !s.closing
}

func (s *Server) removeListener(listener *net.Listener) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.listeners, listener)
}

func (s *Server) start(conn *serverConn) {
	if !s.setBusy(conn, false) {
		conn.abort()
		return
	}
	go func() {
		defer s.remove(conn)
		conn.serve()
	}()
}

// setBusy records whether conn has a request, and reports whether it may go on.
func (s *Server) setBusy(conn *serverConn, busy bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closing {
		s.conns[conn] = busy
	}
	return !s.closing
}

func (s *Server) remove(conn *serverConn) {
	conn.abort()
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conns, conn)
	s.noteIfDrained()
}
