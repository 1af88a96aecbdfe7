package jsontp

import (
	"net"
	"slices"
	"time"
)

// paceBytes is how much of a message earns a peer more time. Were it any byte at
// all, a trickle could hold a connection for ever.
const paceBytes = 16 << 10

// pacedConn fails a read or write when its peer is too slow.
type pacedConn struct {
	net.Conn
	stall time.Duration

	inMessage bool
	received  int // since the read deadline was set
}

// A deadline cannot be set only on a closed connection, which the read or write
// that follows reports. So the errors below are dropped.

// waitUntil gives reads a deadline that progress does not move; zero is none.
func (c *pacedConn) waitUntil(deadline time.Time) {
	c.inMessage = false
	_ = c.SetReadDeadline(deadline)
}

// startMessage holds the reads that follow to the pace.
func (c *pacedConn) startMessage() {
	c.inMessage = true
	c.received = 0
	_ = c.SetReadDeadline(time.Now().Add(c.stall))
}

func (c *pacedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.received += n
	if c.inMessage && c.received >= paceBytes {
		c.startMessage()
	}
	return n, err
}

func (c *pacedConn) send(data []byte) error {
	for chunk := range slices.Chunk(data, paceBytes) {
		_ = c.SetWriteDeadline(time.Now().Add(c.stall))
		if _, err := c.Write(chunk); err != nil {
			return err
		}
	}
	return nil
}

// interruptRead makes a read that is under way on another goroutine time out.
func interruptRead(socket net.Conn) {
	_ = socket.SetReadDeadline(time.Unix(1, 0))
}
