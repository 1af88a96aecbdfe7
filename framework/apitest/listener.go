package apitest

import (
	"context"
	"net"
	"net/http"
	"sync"
)

var (
	clientAddress = &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 1234}
	serverAddress = &net.TCPAddr{IP: net.IPv4(192, 0, 2, 2), Port: 80}
)

// listener accepts the other ends of the pipes that dial makes.
type listener struct {
	waiting   chan net.Conn
	closed    chan struct{}
	closeOnce sync.Once
}

func newListener() *listener {
	return &listener{waiting: make(chan net.Conn), closed: make(chan struct{})}
}

func (l *listener) dial(ctx context.Context, _, _ string) (net.Conn, error) {
	clientEnd, serverEnd := net.Pipe()
	select {
	case l.waiting <- serverConn{serverEnd}:
		return clientEnd, nil
	case <-l.closed:
		return nil, net.ErrClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (l *listener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.waiting:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *listener) Close() error {
	l.closeOnce.Do(func() { close(l.closed) })
	return nil
}

func (*listener) Addr() net.Addr { return serverAddress }

// serverConn has addresses that middleware can parse, which a pipe's are not.
type serverConn struct{ net.Conn }

func (serverConn) LocalAddr() net.Addr { return serverAddress }

func (serverConn) RemoteAddr() net.Addr { return clientAddress }

// countConnections keeps open at the number of connections that the server still serves.
func countConnections(open *sync.WaitGroup) func(net.Conn, http.ConnState) {
	return func(_ net.Conn, state http.ConnState) {
		switch state {
		case http.StateNew:
			open.Add(1)
		case http.StateClosed, http.StateHijacked:
			open.Done()
		}
	}
}
