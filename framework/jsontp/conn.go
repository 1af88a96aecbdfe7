package jsontp

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

const (
	// continuePatience multiplies the idle timeout after a 100 Continue.
	continuePatience = 5
	// lingerTime is how long a peer that is still sending has to see the last response.
	lingerTime = 500 * time.Millisecond
	// probeInterval is how often a peer that has fallen silent is checked on.
	probeInterval = 250 * time.Millisecond
)

// serverConn answers the requests of one connection, in order.
type serverConn struct {
	*settings
	server *Server
	socket *pacedConn
	reader *message.Reader
	ctx    context.Context
	cancel context.CancelFunc
	// continued is set from a 100 Continue until the next request.
	continued bool
}

func newServerConn(server *Server, settings *settings, socket net.Conn) *serverConn {
	conn := &serverConn{settings: settings, server: server, socket: &pacedConn{Conn: socket, stall: settings.stallTimeout}}
	conn.reader = message.NewReader(conn.socket, settings.maxRequestBytes, settings.maxDepth)
	ctx := context.WithValue(context.Background(), http.LocalAddrContextKey, socket.LocalAddr())
	// Only under this key does httputil.ReverseProxy abort a response that was cut short.
	ctx = context.WithValue(ctx, http.ServerContextKey, &http.Server{Handler: server.Handler})
	conn.ctx, conn.cancel = context.WithCancel(ctx)
	return conn
}

// abort ends the connection and its request. Any goroutine may call it.
func (c *serverConn) abort() {
	c.cancel()
	socket := c.socket.Conn
	if secured, ok := socket.(*tls.Conn); ok {
		socket = secured.NetConn() // Closing TLS itself waits for the peer to read.
	}
	socket.Close()
}

func (c *serverConn) serve() {
	for c.serveNext() {
		if !c.server.setBusy(c, false) {
			break
		}
	}
	c.linger()
}

// serveNext answers one request, and reports whether another may follow.
func (c *serverConn) serveNext() bool {
	object, err := c.read()
	if apiErr, ok := errors.AsType[*apierror.Error](err); ok {
		c.send(errorReply(apiErr), "", false)
	}
	if err != nil {
		return false
	}
	reply, resource := c.answer(object)
	keepAlive := !c.server.isClosing()
	return c.send(reply, resource, keepAlive) && keepAlive
}

// read returns the next message. An error that the peer should hear of is an
// [apierror.Error].
func (c *serverConn) read() (message.Object, error) {
	patience := c.idleTimeout
	if c.continued {
		patience = max(patience, patience*continuePatience) // The product may overflow.
	}
	deadline := time.Now().Add(patience)
	c.socket.waitUntil(deadline)
	_ = c.socket.SetWriteDeadline(deadline) // Under TLS, reading may write.
	if err := c.reader.Await(); err != nil {
		return nil, err
	}
	if !c.server.setBusy(c, true) {
		return nil, http.ErrServerClosed
	}
	c.socket.startMessage()
	object, err := c.reader.Read()
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, apierror.New(http.StatusRequestTimeout, "the message stalled for longer than the limit of %v", c.stallTimeout)
	}
	return object, err
}

// send writes a response, and reports whether it went out.
func (c *serverConn) send(reply *reply, resource string, keepAlive bool) bool {
	line, err := reply.message(resource, c.languages[0], keepAlive).Encode()
	if err != nil {
		c.logger.Error("jsontp: cannot encode a response", "error", err)
		return false
	}
	return c.socket.send(line) == nil
}

// linger lets the peer read the last response. Closing a socket that has unread
// input resets it, and a reset may overtake what was sent before.
func (c *serverConn) linger() {
	socket, ok := c.socket.Conn.(interface{ CloseWrite() error })
	if ok && socket.CloseWrite() == nil {
		c.socket.waitUntil(time.Now().Add(lingerTime))
		_, _ = io.Copy(io.Discard, c.socket) // However it ends, the connection is over.
	}
}

// watchPeer calls left if the peer leaves before stop is called. Until then
// nothing else may use the connection.
func (c *serverConn) watchPeer(left func()) (stop func()) {
	stopping := make(chan struct{})
	stopped := make(chan struct{})
	c.socket.waitUntil(time.Time{})
	go func() {
		defer close(stopped)
		if c.peerLeaves(stopping) {
			left()
		}
	}()
	return func() {
		close(stopping)
		interruptRead(c.socket)
		<-stopped
	}
}

func (c *serverConn) peerLeaves(stopping <-chan struct{}) bool {
	err := c.reader.ReadAhead()
	if err != nil && !errors.Is(err, io.EOF) {
		return !errors.Is(err, os.ErrDeadlineExceeded)
	}
	// Reading tells no more: a peer that has only finished sending, as netcat does,
	// looks like one that is gone. But a write to that one fails, and white space
	// before a message means nothing.
	ticker := time.NewTicker(probeInterval)
	defer ticker.Stop()
	for {
		select {
		case <-stopping:
			return false
		case <-ticker.C:
			if c.socket.send([]byte(" ")) != nil {
				return true
			}
		}
	}
}
