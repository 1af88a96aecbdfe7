package main

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/cratewire/cratewire/framework/jsontp"
)

// The steps of a shutdown, counted from the signal. Supervisors commonly kill at 10 s.
const (
	endStreamsAfter = 3 * time.Second
	closeAfter      = 8 * time.Second
	exitAfter       = 9500 * time.Millisecond
)

type listeners struct {
	http   net.Listener
	jsontp net.Listener // nil without -jsontp-addr
}

func listen(ctx context.Context, config config) (l listeners, err error) {
	var sockets net.ListenConfig
	l.http, err = sockets.Listen(ctx, "tcp", config.addr)
	if err != nil {
		return l, fmt.Errorf("%w (choose another with -addr)", err)
	}
	if config.jsontpAddr != "" {
		l.jsontp, err = sockets.Listen(ctx, "tcp", config.jsontpAddr)
		if err != nil {
			return l, fmt.Errorf("%w (choose another with -jsontp-addr)", err)
		}
	}
	return l, nil
}

// reachable returns an address at which this machine can call the listener.
func reachable(listener net.Listener) string {
	if addr, ok := listener.Addr().(*net.TCPAddr); ok && addr.IP.IsUnspecified() {
		return fmt.Sprintf("localhost:%d", addr.Port)
	}
	return listener.Addr().String()
}

// protocolServer is an http.Server or a jsontp.Server.
type protocolServer interface {
	Serve(net.Listener) error
	Shutdown(context.Context) error
	Close() error
}

// serve answers requests until ctx ends or a listener fails, and then shuts down.
func serve(ctx context.Context, listeners listeners, handler http.Handler, endStreams func(), logger *slog.Logger) (err error) {
	servers := map[net.Listener]protocolServer{listeners.http: newHTTPServer(handler, logger)}
	if listeners.jsontp != nil {
		servers[listeners.jsontp] = &jsontp.Server{Handler: handler, Logger: logger}
	}
	failed := make(chan error, len(servers))
	for listener, server := range servers {
		go func() { failed <- server.Serve(listener) }()
	}
	select {
	case err = <-failed:
	case <-ctx.Done():
	}

	logger.Info("shutting down")
	// Shutdown waits for every request, and a stream could go on for ever.
	defer time.AfterFunc(endStreamsAfter, endStreams).Stop()
	deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), closeAfter)
	defer cancel()
	var stopping sync.WaitGroup
	for _, server := range servers {
		stopping.Go(func() {
			if server.Shutdown(deadline) != nil {
				logger.Warn("closing connections whose requests have not finished")
				_ = server.Close()
			}
		})
	}
	stopping.Wait()
	return err
}

func newHTTPServer(handler http.Handler, logger *slog.Logger) *http.Server {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetUnencryptedHTTP2(true)
	return &http.Server{
		Handler:   handler,
		Protocols: &protocols,
		// A stream outlives the read and write timeouts while it makes progress.
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      60 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
	}
}
