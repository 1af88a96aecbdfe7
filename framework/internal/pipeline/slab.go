package pipeline

// slab hands out values that may outlive their request, and so are never reused,
// several to an allocation. One that is kept keeps its few neighbours too.
type slab[T any] struct {
	values *[slabSize]T
	left   uint
}

const slabSize = 8

func (s *slab[T]) next() *T {
	if s.left == 0 {
		s.values, s.left = new([slabSize]T), slabSize
	}
	s.left--
	return &s.values[s.left%slabSize]
}
