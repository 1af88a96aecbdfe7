package jsontp

import (
	"errors"
	"os"
	"slices"
	"sync"
	"time"
)

const (
	maxIdlePerHost = 16
	// maxIdleTime is below a Server's default, so that the client closes first.
	maxIdleTime = 30 * time.Second
)

// pool holds idle connections by address. The zero value is empty.
type pool struct {
	mu    sync.Mutex
	conns map[string][]*clientConn
}

// put keeps conn until it is taken, has been idle too long, or its server closes it.
func (p *pool) put(address string, conn *clientConn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.conns[address]) == maxIdlePerHost || conn.SetReadDeadline(time.Now().Add(maxIdleTime)) != nil {
		conn.Close()
		return
	}
	if p.conns == nil {
		p.conns = map[string][]*clientConn{}
	}
	p.conns[address] = append(p.conns[address], conn)
	go func() {
		err := conn.reader.Await()
		if p.remove(address, func(c *clientConn) bool { return c == conn }) != nil {
			conn.Close()
		}
		conn.woken <- err // Last, since whoever took conn may then put it back.
	}()
}

// take returns an idle connection, or nil.
func (p *pool) take(address string) *clientConn {
	for {
		conn := p.remove(address, func(*clientConn) bool { return true })
		if conn == nil {
			return nil
		}
		interruptRead(conn)
		// Anything but that timeout is the end of the connection, or a response nobody asked for.
		if errors.Is(<-conn.woken, os.ErrDeadlineExceeded) && conn.SetReadDeadline(time.Time{}) == nil {
			return conn
		}
		conn.Close()
	}
}

// remove takes out the newest connection that matches, or returns nil.
func (p *pool) remove(address string, matches func(*clientConn) bool) *clientConn {
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, conn := range slices.Backward(p.conns[address]) {
		if matches(conn) {
			p.conns[address] = slices.Delete(p.conns[address], i, i+1)
			if len(p.conns[address]) == 0 {
				delete(p.conns, address)
			}
			return conn
		}
	}
	return nil
}

func (p *pool) closeAll() {
	p.mu.Lock()
	idle := p.conns
	p.conns = nil
	p.mu.Unlock()
	for _, conns := range idle {
		for _, conn := range conns {
			conn.Close()
		}
	}
}
