package pipeline

import "sync"

// A large buffer is dropped after this many requests in a row that left most of
// it unused, so that one large response does not hold its memory for ever.
const (
	largeBufferBytes = 64 << 10
	maxWastefulUses  = 8
)

// buffer is memory for bodies. No user code may keep a part of it.
type buffer struct {
	// bytes has the length of the most that the current request put in it.
	bytes        []byte
	wastefulUses int
}

// keep records a use of the buffer, which may have grown it.
func (b *buffer) keep(filled []byte) {
	if cap(filled) > cap(b.bytes) {
		b.bytes = filled
	} else {
		b.bytes = b.bytes[:max(len(filled), len(b.bytes))]
	}
}

// bufferPool serves one route, so that its buffers fit the route.
type bufferPool struct{ pool sync.Pool }

func (p *bufferPool) get() *buffer {
	if b, ok := p.pool.Get().(*buffer); ok {
		return b
	}
	return new(buffer)
}

func (p *bufferPool) put(b *buffer) {
	b.wastefulUses++
	if cap(b.bytes) <= largeBufferBytes || len(b.bytes) > cap(b.bytes)/8 {
		b.wastefulUses = 0
	}
	if b.wastefulUses < maxWastefulUses {
		b.bytes = b.bytes[:0]
		p.pool.Put(b)
	}
}
