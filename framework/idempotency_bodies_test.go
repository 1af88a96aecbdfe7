package framework_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"iter"
	"mime/multipart"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestAKeyedBodyIsComparedOnceInflated(t *testing.T) {
	s := withKeys(t)
	countRuns(s, "POST /pay", nil)
	var compressed bytes.Buffer
	writer := gzip.NewWriter(&compressed)
	fmt.Fprint(writer, `{"n":1}`)
	writer.Close()
	keyed(t, s, "POST /pay", "k", compressed.String(), "Content-Encoding", "gzip").isFirst(200, "1")
	keyed(t, s, "POST /pay", "k", `{"n":1}`).isReplay(200, "1")
}

// formWithFile returns a multipart body with a boundary of its own, and its type.
func formWithFile(title, content string) (body, contentType string) {
	var buffer bytes.Buffer
	form := multipart.NewWriter(&buffer)
	_ = form.WriteField("title", title)
	file, _ := form.CreateFormFile("photo", "a.jpg")
	fmt.Fprint(file, content)
	form.Close()
	return buffer.String(), form.FormDataContentType()
}

func TestAKeyedForm(t *testing.T) {
	type upload struct {
		Title string                `form:"title"`
		Photo *multipart.FileHeader `form:"photo"`
	}
	parseFirst := servertest.Around(func(c servertest.Context, next func() error) error {
		c.Request().FormValue("csrf")
		return next()
	})
	for name, middleware := range map[string][]servertest.Middleware{"unread": nil, "parsed by middleware": {parseFirst}} {
		t.Run(name, func(t *testing.T) {
			s := withKeys(t, servertest.With(middleware...))
			framework.Handle(s.API, "POST /photos", func(_ context.Context, in upload) (string, error) {
				if in.Photo == nil {
					return in.Title, nil
				}
				return fmt.Sprint(in.Title, in.Photo.Size), nil
			})
			sendForm := func(key, body, contentType string) reply {
				return send(t, s, "POST /photos", body, keyHeader, key, "Content-Type", contentType, "Accept", typeJSON)
			}
			sendFile := func(key, title, content string) reply {
				body, contentType := formWithFile(title, content)
				return sendForm(key, body, contentType)
			}
			// With these sizes the last boundary crosses the end of a read.
			for size := 3800; size < 3940; size += 7 {
				content := strings.Repeat("x", size)
				sendFile(fmt.Sprint(size), "cat", content).isFirst(200, fmt.Sprintf(`"cat%d"`, size))
				sendFile(fmt.Sprint(size), "cat", content).isReplay(200, fmt.Sprintf(`"cat%d"`, size))
			}
			large := strings.Repeat("x", 2<<20)
			sendFile("large", "cat", large+"a").isFirst(200, `"cat2097153"`)
			sendFile("large", "cat", large+"a").isReplay(200, `"cat2097153"`)
			sendFile("large", "cat", large+"b").fails(422)
			sendFile("large", "dog", large+"a").fails(422)

			const urlEncoded = "application/x-www-form-urlencoded"
			sendForm("text", "title=cat", urlEncoded).isFirst(200, `"cat"`)
			sendForm("text", "title=cat", urlEncoded).isReplay(200, `"cat"`)
			sendForm("text", "title=dog", urlEncoded).fails(422)
		})
	}
}

func TestAKeyedRawBody(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	s := withKeys(t, framework.WithLimits(framework.Limits{SequenceBytes: 3 << 20}))
	var runs atomic.Int32
	framework.Handle(s.API, "PUT /blob", func(_ context.Context, in struct{ Body io.Reader }) (io.Reader, error) {
		data, err := io.ReadAll(in.Body)
		return strings.NewReader(fmt.Sprintf("%d %x", runs.Add(1), sha256.Sum256(data))), err
	}, framework.WithRequestTypes("text/plain"), framework.WithResponseTypes("text/plain"))
	put := func(body string) reply {
		return send(t, s, "PUT /blob", body, keyHeader, "k", "Content-Type", "text/plain")
	}

	cut := dial(t, s, "PUT /blob HTTP/1.1\r\nHost: test\r\nIdempotency-Key: k\r\nContent-Type: text/plain\r\nContent-Length: 9\r\n\r\nabc")
	_ = cut.CloseWrite()
	cut.reply().fails(400)

	large := strings.Repeat("0123456789", 200_000)
	want := fmt.Sprintf("1 %x", sha256.Sum256([]byte(large)))
	put(large).isFirst(200, want)
	put(large).isReplay(200, want).has("Content-Type", "text/plain")
	put(large + "0").fails(422)
	s.Close()
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%v was left behind", left)
	}
}

func plainPost(path string) capabilities.RouteTransportDescriptor {
	types := capabilities.RouteTransportCapabilities{RequestTypes: []string{typeJSON}}
	return capabilities.RouteTransportDescriptor{Method: "POST", Path: path, Capabilities: types}
}

func TestAKeyedPlainHandler(t *testing.T) {
	for name, test := range map[string]struct {
		answer func(c servertest.Context, run int32) error
		status int
		body   string
	}{
		"Respond":    {func(c servertest.Context, run int32) error { return servertest.Respond(c, 201, run) }, 201, "1"},
		"by itself":  {func(c servertest.Context, run int32) error { return c.String(202, fmt.Sprint(run)) }, 202, "1"},
		"no content": {func(c servertest.Context, _ int32) error { return c.NoContent(204) }, 204, ""},
		"an error after the response": {func(c servertest.Context, run int32) error {
			_ = servertest.Respond(c, 201, run)
			return io.ErrClosedPipe
		}, 201, "1"},
	} {
		t.Run(name, func(t *testing.T) {
			s := withKeys(t)
			var runs atomic.Int32
			servertest.Add(s.API, plainPost("/pay"), func(c servertest.Context) error {
				var body item
				if err := servertest.Bind(c, &body); err != nil {
					return err
				}
				if body.N == 0 {
					return c.String(500, "no luck")
				}
				return test.answer(c, runs.Add(1))
			})
			keyed(t, s, "POST /pay", "k", `{"n":0}`).isFirst(500, "no luck")
			first := keyed(t, s, "POST /pay", "k", `{"n":1}`).isFirst(test.status, test.body)
			keyed(t, s, "POST /pay", "k", `{"n":1}`).isReplay(test.status, test.body).has("Content-Type", first.header.Get("Content-Type"))
			keyed(t, s, "POST /pay", "k", `{"n":2}`).fails(422)
		})
	}
}

func TestAResponseTooLargeToKeepIsSentOnceAndNotRepeated(t *testing.T) {
	const lines = 5
	line := strings.Repeat("x", 1<<20)
	whole := strings.Repeat(line, lines)
	s := withKeys(t)
	constant(s.API, "POST /value", whole, nil)
	framework.Handle(s.API, "POST /raw", func(context.Context, none) (io.Reader, error) {
		return strings.NewReader(whole), nil
	}, framework.WithResponseTypes(typeJSON))
	framework.HandleSeq(s.API, "POST /array", func(context.Context, none) (iter.Seq2[string, error], error) {
		return func(yield func(string, error) bool) {
			for range lines {
				if !yield(line, nil) {
					return
				}
			}
		}, nil
	})
	servertest.Add(s.API, plainPost("/plain"), func(c servertest.Context) error {
		servertest.Writer(c).WriteHeader(200)
		for range lines {
			if _, err := io.WriteString(servertest.Writer(c), line); err != nil {
				return err
			}
		}
		return nil
	})
	for path, want := range map[string]string{
		"/value": `"` + whole + `"`,
		"/raw":   whole,
		"/array": `["` + strings.Repeat(line+`","`, lines-1) + line + `"]`,
		"/plain": whole,
	} {
		keyed(t, s, "POST "+path, path, "").isFirst(200, want)
		keyed(t, s, "POST "+path, path, "").hasCode(409, "IDEMPOTENCY_ANSWER_LOST").has("Retry-After", "")
	}
}

func TestAKeyInAnEnvelopeBelongsToItsSigner(t *testing.T) {
	s := withKeys(t, framework.WithEnvelope(wrapper{}))
	countRuns(s, "POST /pay", nil)
	pay := func(signer, body string) reply {
		return send(t, s, "POST /pay", signer+"|application/json|"+body, keyHeader, "k", "Content-Type", typeWrapped, "Accept", typeJSON)
	}
	pay("ann", `{"n":1}`).isFirst(200, "200|application/json|1")
	pay("ann", `{"n":1}`).isReplay(200, "200|application/json|1").has("Content-Type", typeWrapped).has("Cache-Control", "no-store")
	pay("ann", `{"n":2}`).isSealed(422, "application/json|")
	pay("bob", `{"n":1}`).isFirst(200, "200|application/json|2")
	keyed(t, s, "POST /pay", "k", `{"n":1}`).isFirst(200, "3")
}
