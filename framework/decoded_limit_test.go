package framework_test

import (
	"context"
	"iter"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/bodytest"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestTheLimitOnDecodedMemoryFollowsTheBodyLimitUnlessSet(t *testing.T) {
	rows := bodytest.JSONList(300, "{}") // 100 rows of 320 bytes

	s := servertest.New(t, framework.WithLimits(framework.Limits{BodyBytes: 1 << 10}))
	calls := echoBody[[]wideRow](s, "/inherited")
	echoBody[[]wideRow](s, "/larger-body", framework.WithLimits(framework.Limits{BodyBytes: 4 << 10}))
	echoBody[[]wideRow](s, "/own", framework.WithLimits(framework.Limits{DecodedBytes: 64 << 10}))
	post(t, s, "/inherited", rows).fails(413, "memory", "16 KiB")
	if calls.Load() != 0 {
		t.Error("the handler ran")
	}
	for _, path := range []string{"/larger-body", "/own"} {
		if got := post(t, s, path, rows); got.status != 200 {
			t.Errorf("%s: got %d", path, got.status)
		}
	}

	s = servertest.New(t, framework.WithLimits(framework.Limits{DecodedBytes: 1000}))
	echoBody[[]wideRow](s, "/larger-body", framework.WithLimits(framework.Limits{BodyBytes: 8 << 20}))
	post(t, s, "/larger-body", rows).fails(413, "1000 bytes")
}

func TestEachItemOfASequenceHasTheLimitToItself(t *testing.T) {
	s := servertest.New(t, framework.WithLimits(framework.Limits{DecodedBytes: 2000}))
	framework.Handle(s.API, "POST /count", func(_ context.Context, in struct{ Body iter.Seq2[[]wideRow, error] }) (count int, _ error) {
		for rows, err := range in.Body {
			if err != nil {
				return 0, err
			}
			count += len(rows)
		}
		return count, nil
	})
	upload := func(body string) reply {
		return send(t, s, "POST /count", body, "Content-Type", typeNDJSON, "Accept", typeJSON)
	}
	small := strings.Repeat("[{},{}]\n", 100)
	upload(small).is(200, "200")
	upload(small+bodytest.JSONList(30, "{}")).fails(413, "item [100]", "2000 bytes")
}
