package service

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/cratewire/cratewire/framework"
)

// The steps of a shutdown, counted from the signal. Supervisors commonly kill at 10 s.
const (
	endStreamsAfter = 3 * time.Second
	closeAfter      = 8 * time.Second
	exitAfter       = 9500 * time.Millisecond
)

// Endpoint is a server and where it listens. Both fields are required.
type Endpoint struct {
	Listener net.Listener
	// Server is an *http.Server, such as [NewHTTPServer] gives, or a *jsontp.Server.
	Server interface {
		Serve(net.Listener) error
		Shutdown(context.Context) error
		Close() error
	}
}

// Serve answers requests until ctx ends or a listener fails, and returns that
// listener's error or nil.
//
// It then takes no new connections, and returns once the running requests are done.
// After 3 s it ends the streams of api, whose clients are told so, and after 8 s it
// closes the connections that are left. It logs to [slog.Default].
func Serve(ctx context.Context, api *framework.API, endpoints ...Endpoint) (err error) {
	failed := make(chan error, len(endpoints))
	for _, endpoint := range endpoints {
		go func() { failed <- endpoint.Server.Serve(endpoint.Listener) }()
	}
	select {
	case err = <-failed:
	case <-ctx.Done():
	}

	slog.Info("shutting down")
	// Shutdown waits for every request, and a stream could go on for ever.
	defer time.AfterFunc(endStreamsAfter, api.EndStreams).Stop()
	deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), closeAfter)
	defer cancel()
	var stopping sync.WaitGroup
	for _, endpoint := range endpoints {
		stopping.Go(func() {
			if err := endpoint.Server.Shutdown(deadline); err != nil {
				slog.Warn("closing connections whose requests have not finished")
				_ = endpoint.Server.Close()
			}
		})
	}
	stopping.Wait()
	return err
}

// NewHTTPServer returns a server for HTTP/1.1 and HTTP/2, with or without TLS, that
// logs to [slog.Default]. It allows 10 s for a request's headers and 64 KiB of them,
// 30 s for the request, 60 s for the response and 2 minutes between requests. A stream
// outlives these while it makes progress. Change its fields before it serves.
func NewHTTPServer(handler http.Handler) *http.Server {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(true)
	protocols.SetUnencryptedHTTP2(true)
	return &http.Server{
		Handler:           handler,
		Protocols:         &protocols,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      60 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(slog.Default().Handler(), slog.LevelWarn),
	}
}
