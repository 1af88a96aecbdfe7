package conjure_test

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/cratewire/cratewire/framework/conjure"
)

// FuzzBody holds that a body is either refused as the sender's error, or has a
// value that is the same after it has gone through each format.
func FuzzBody(f *testing.F) {
	handler := handlerOf(mirror{})
	post := func(path string, body []byte, sent, wanted string) (int, []byte) {
		request := httptest.NewRequest(http.MethodPost, path, bytes.NewReader(body))
		response := httptest.NewRecorder()
		request.Header = http.Header{"Content-Type": {sent}, "Accept": {wanted}}
		handler.ServeHTTP(response, request)
		return response.Code, response.Body.Bytes()
	}
	for path, seed := range map[string]string{
		"/sample": `{"free":[1.0,{"a":null}],"time":"20180719T0811+01","shape":{"group":[{"type":"x","x":1},{"type":"blob","blob":"/w=="}],"type":"group"}}`,
		"/bags":   `{"doubles":["NaN",-0],"frees":[1,"1"],"nested":[[1],[]],"maps":[{"a":1}],"byDouble":{"1e2":""},"byBlob":{"":""},"byTime":{"2018-07-19T08:11Z":""}}`,
	} {
		_, asCBOR := post(path, []byte(seed), conjure.MediaTypeJSON, conjure.MediaTypeCBOR)
		f.Add([]byte(seed))
		f.Add(asCBOR)
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		for _, path := range []string{"/sample", "/bags"} {
			for _, format := range []string{conjure.MediaTypeJSON, conjure.MediaTypeCBOR} {
				status, asJSON := post(path, body, format, conjure.MediaTypeJSON)
				if status == http.StatusBadRequest {
					continue
				}
				_, asCBOR := post(path, body, format, conjure.MediaTypeCBOR)
				_, throughCBOR := post(path, asCBOR, conjure.MediaTypeCBOR, conjure.MediaTypeJSON)
				_, throughJSON := post(path, asJSON, conjure.MediaTypeJSON, conjure.MediaTypeJSON)
				if status != http.StatusOK || !bytes.Equal(throughCBOR, asJSON) || !bytes.Equal(throughJSON, asJSON) {
					t.Errorf("%q gives %d %s, then through CBOR %s, and through JSON %s", body, status, asJSON, throughCBOR, throughJSON)
				}
			}
		}
	})
}
