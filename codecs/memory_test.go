package codecs_test

import (
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/internal/bodytest"
)

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// The count rests on how Go lays out maps and rounds sizes, which a new version may change.
func TestTheCountIsCloseToWhatAValueKeeps(t *testing.T) {
	const size = 300 << 10
	object := func(size int, value string) string {
		return "{" + bodytest.JSONEach(size, func(i int) string { return fmt.Sprintf(`"%d":%s`, i, value) }) + "}"
	}
	for i, c := range []struct {
		target any
		body   string
	}{
		{new([]product), string(must(codecs.JSON().Append(nil, products[product](2000))))},
		{new([]*plainProduct), bodytest.JSONList(size, `{"tags":["a"],"createdAt":"2026-01-01T00:00:00+05:30"}`)},
		{new([][]byte), bodytest.JSONList(size, `"`+strings.Repeat("A", 44)+`"`)},
		{new(any), bodytest.JSONList(size, `{"a":[1.5,"b",-1]}`)},
		{new(any), bodytest.JSONList(size, object(60, "0"))},
		{new(any), bodytest.JSONList(size, object(4000, "0"))},
		{new(map[string]string), object(size, `"a"`)},
		{new(map[int]plainProduct), object(size, "{}")},
	} {
		data := []byte(c.body)
		var counted int64
		before := liveHeap()
		err := codecs.JSON().Decode(data, c.target, codecs.DecodeOptions{DecodedBytes: &counted})
		kept := liveHeap() - before
		runtime.KeepAlive(data)
		runtime.KeepAlive(c.target)
		if err != nil || counted < kept*9/10 || counted > kept*3/2 {
			t.Errorf("case %d: counted %d bytes for %d; %v", i, counted, kept, err)
		}
	}
}

// Under a tight limit the items of a list are counted ahead, which must not change them.
func TestALimitChangesNoValue(t *testing.T) {
	type row struct {
		Texts [][]string
		Free  any
	}
	texts := rapid.SliceOfN(rapid.StringOf(rapid.RuneFrom([]rune(`a"\],{é`))), 0, 40)
	rapid.Check(t, func(t *rapid.T) {
		sent := row{Texts: rapid.SliceOfN(texts, 0, 20).Draw(t, "texts"), Free: texts.Draw(t, "free")}
		codec := rapid.SampledFrom(both).Draw(t, "codec")
		limit := rapid.Int64Range(1, 40_000).Draw(t, "limit")
		data := must(codec.Append(nil, sent))
		var want, got row
		var needed int64
		if err := codec.Decode(data, &want, codecs.DecodeOptions{DecodedBytes: &needed}); err != nil {
			t.Fatal(err)
		}
		err := codec.Decode(data, &got, codecs.DecodeOptions{MaxDecodedBytes: limit})
		if invalid, ok := errors.AsType[*codecs.DecodeError](err); ok && invalid.ExceededLimit == limit && limit < needed {
			return
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, %v; want %v, which needs %d bytes", got, err, want, needed)
		}
	})
}

func TestTheZeroOptionsSetNoLimit(t *testing.T) {
	var got []string
	if err := codecs.CBOR().Decode([]byte(bodytest.CBORList(3<<20, "\x60")), &got, codecs.DecodeOptions{}); err != nil || len(got) != 3<<20 {
		t.Errorf("got %d items, %v", len(got), err)
	}
}
