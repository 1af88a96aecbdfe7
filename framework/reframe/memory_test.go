package reframe_test

import (
	"context"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/reframe"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestDecodedMemoryIsLimitedInEveryForm(t *testing.T) {
	s := servertest.New(t, framework.WithLimits(framework.Limits{BodyBytes: 1 << 10}))
	method := reframe.Method[[]any, int]{Name: "Count", Cachable: true}
	reframe.Handle(reframe.NewServer(s.API), method, func(_ context.Context, items []any) (int, error) { return len(items), nil })
	maps := make([]map[string]int, 100)
	for i := range maps {
		maps[i] = map[string]int{"": 0}
	}
	each(t, allForms, func(t *testing.T, f form) {
		f.wrap("Count", encoded(f.mediaType, "CountRequest", maps)).send(t, s.Address()).refuses(413, "16384 bytes")
	})
}
