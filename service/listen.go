package service

import (
	"context"
	"fmt"
	"net"
)

// Listen opens the TCP address that a flag such as "-addr" gives, and names the flag
// in its errors. An empty address, which would take any port on every interface, is
// a [UsageError]. Listen before opening the database, so that a taken port changes nothing.
func Listen(ctx context.Context, flagName, addr string) (net.Listener, error) {
	if addr == "" {
		return nil, UsageError(flagName + " must not be empty")
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("%w (choose another with %s)", err, flagName)
	}
	return listener, nil
}

// Addr returns a host and port at which this machine can call the listener. The host
// of one that listens on every interface is localhost.
func Addr(listener net.Listener) string {
	if addr, ok := listener.Addr().(*net.TCPAddr); ok && addr.IP.IsUnspecified() {
		return fmt.Sprintf("localhost:%d", addr.Port)
	}
	return listener.Addr().String()
}
