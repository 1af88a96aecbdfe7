package shape

import (
	"io"
	"reflect"
	"slices"
	"strings"
	"sync"
)

var (
	cache     sync.Map // of *Shape by reflect.Type, of which a program has a fixed number
	publishMu sync.Mutex
)

// Of returns the shape of t, which must not be nil. It never fails: see [Shape.Err].
// It is safe for concurrent use, and only the first call for a type does any work.
func Of(t reflect.Type) *Shape {
	for {
		if cached, ok := cache.Load(t); ok {
			return cached.(*Shape)
		}
		// No lock is held here, because a type's WireCodec method is called.
		b := builder{}
		b.walk(t)
		b.complete()
		b.publish()
	}
}

// For returns the shape of T.
func For[T any]() *Shape { return Of(reflect.TypeFor[T]()) }

// builder holds the shapes that one call of [Of] has started.
type builder map[reflect.Type]*Shape

// walk records what reflection says of t and of every type inside it.
func (b builder) walk(t reflect.Type) *Shape {
	if started, ok := b[t]; ok {
		return started
	}
	if cached, ok := cache.Load(t); ok {
		return cached.(*Shape)
	}
	s := &Shape{Type: t, Kind: kindOf(t), Codec: generatedCodec(t)}
	b[t] = s
	switch s.Kind {
	case Pointer, Slice, Array:
		s.Elem = b.walk(t.Elem())
	case Map:
		s.Key = b.walk(t.Key())
		s.Elem = b.walk(t.Elem())
	case Optional:
		s.Elem = b.walk(t.Field(0).Type)
	case Sequence:
		yield := t.In(0)
		s.Elem = b.walk(yield.In(0))
	case Struct:
		for field := range t.Fields() {
			s.GoFields = append(s.GoFields, newGoField(s, field, b.walk(field.Type)))
		}
	}
	return s
}

// complete works out what depends on other shapes. That has to wait for the end
// of the walk, because a struct may embed one that encloses it.
func (b builder) complete() {
	for _, s := range b {
		s.findMethods()
		switch {
		case s.Kind == Struct:
			s.Err = s.findFields()
		case s.Kind == Unsupported, s.Kind == Sequence, s.Type.Kind() == reflect.Uintptr:
			s.Err = s.NoFormError()
		}
	}
	for _, s := range b {
		if s.Kind == Struct && s.Err == nil {
			s.Err = s.findUnion()
		}
		if s.Err != nil {
			s.Fields = nil
		}
	}
}

// publish caches all of the shapes, or none if another goroutine was first with
// one of them. So no type ever has two.
func (b builder) publish() {
	publishMu.Lock()
	defer publishMu.Unlock()
	for t := range b {
		if _, taken := cache.Load(t); taken {
			return
		}
	}
	for t, s := range b {
		cache.Store(t, s)
	}
}

var readerTypes = []reflect.Type{
	reflect.TypeFor[io.Reader](), reflect.TypeFor[io.ReadCloser](), reflect.TypeFor[io.ReadSeeker](), reflect.TypeFor[io.ReadSeekCloser](),
}

func kindOf(t reflect.Type) Kind {
	switch t.Kind() {
	case reflect.Bool:
		return Bool
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		return Int
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64, reflect.Uintptr:
		return Uint
	case reflect.Float32, reflect.Float64:
		return Float
	case reflect.String:
		return String
	case reflect.Pointer:
		return Pointer
	case reflect.Slice:
		return Slice
	case reflect.Array:
		return Array
	case reflect.Map:
		return Map
	case reflect.Struct:
		// It goes by name, because package codecs imports this one.
		if t.PkgPath() == "github.com/cratewire/cratewire/codecs" && strings.HasPrefix(t.Name(), "Optional[") {
			return Optional
		}
		return Struct
	case reflect.Interface:
		if slices.Contains(readerTypes, t) {
			return Reader
		}
		return Interface
	case reflect.Func:
		if t.CanSeq2() && t.In(0).In(1) == reflect.TypeFor[error]() {
			return Sequence
		}
	}
	return Unsupported
}
