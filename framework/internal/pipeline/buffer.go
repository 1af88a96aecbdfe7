package pipeline

// A large buffer is dropped after this many requests in a row that left most of
// it unused, so that one large response does not hold its memory for ever.
const (
	largeBufferBytes = 64 << 10
	maxWastefulUses  = 8
)

// buffer is memory for bodies. Each route reuses its own, so it fits the route.
type buffer struct {
	// bytes has the length of the most that the current request put in it.
	bytes        []byte
	wastefulUses int
	headerLines  slab[HeaderLine]
}

// scratch returns the exchange's buffer, emptied. Pass it to keep once it is filled.
func (x *Exchange) scratch() []byte { return x.memory().bytes[:0] }

func (x *Exchange) memory() *buffer {
	if x.buffer == nil {
		x.takeBuffer()
	}
	return x.buffer
}

func (x *Exchange) takeBuffer() {
	pooled, _ := x.route.buffers.Get().(*buffer)
	x.buffer = roomOrNew(pooled)
}

func (x *Exchange) keep(filled []byte) {
	if cap(filled) > cap(x.buffer.bytes) {
		x.buffer.bytes = filled
	} else {
		x.buffer.bytes = x.buffer.bytes[:max(len(filled), len(x.buffer.bytes))]
	}
}

// reset readies the buffer for another request.
func (b *buffer) reset() {
	if size := cap(b.bytes); size <= largeBufferBytes || len(b.bytes) > size/8 {
		b.wastefulUses = 0
	} else if b.wastefulUses++; b.wastefulUses == maxWastefulUses {
		*b = buffer{}
	}
	b.bytes = b.bytes[:0]
}

// returnBuffer is for an exchange that is not reused.
func (x *Exchange) returnBuffer() {
	if x.buffer != nil {
		x.buffer.reset()
		x.route.buffers.Put(x.buffer)
		x.buffer = nil
	}
}

func roomOrNew[T any](room *T) *T {
	if room == nil {
		return new(T)
	}
	return room
}
