package conjure_test

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/internal/testapi"
)

// inProcess hands requests straight to a handler.
type inProcess struct{ http.Handler }

func (p inProcess) RoundTrip(request *http.Request) (*http.Response, error) {
	recorder := httptest.NewRecorder()
	p.ServeHTTP(recorder, request)
	return recorder.Result(), nil
}

// BenchmarkCall measures both ends of a call, with no network between them.
func BenchmarkCall(b *testing.B) {
	sample := testapi.Sample{
		Text: new("a short text"), Count: new(int32(7)), Time: new(time.Unix(1e9, 0).UTC()), Color: new(testapi.ColorRed),
		Rid: new(conjure.RID("ri.paint.main.tin.42")), Shape: &testapi.Shape{Point: &testapi.Point{X: 1.5, Tags: []string{"a", "b"}}},
	}
	for name, format := range map[string]string{"CBOR": conjure.MediaTypeCBOR, "JSON": conjure.MediaTypeJSON} {
		b.Run(name, func(b *testing.B) {
			transport := inProcess{handlerOf(mirror{})}
			kinds, err := testapi.NewKindsClient("http://in-process", client.WithAccept(format), client.WithHTTPClient(&http.Client{Transport: transport}))
			b.ReportAllocs()
			for b.Loop() && err == nil {
				_, err = kinds.EchoSample(b.Context(), sample)
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
