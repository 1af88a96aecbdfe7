package framework_test

import (
	"fmt"
	"io"
	"iter"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

func posting(path string, types ...string) capabilities.RouteTransportDescriptor {
	return capabilities.RouteTransportDescriptor{
		Method: http.MethodPost, Path: path,
		Capabilities: capabilities.RouteTransportCapabilities{RequestTypes: types, ResponseTypes: types},
	}
}

func bindAndRespond[T any](c servertest.Context) error {
	var value T
	if err := servertest.Bind(c, &value); err != nil {
		return err
	}
	return servertest.Respond(c, http.StatusCreated, value)
}

func TestAPlainHandlerGetsTheSameChecks(t *testing.T) {
	s := servertest.New(t)
	servertest.Add(s.API, posting("/echo", typeCBOR, typeJSON), bindAndRespond[item])
	s.Echo.Add("POST", "/outside", bindAndRespond[item])
	send(t, s, "POST /echo", `{"n":1}`, "Content-Type", typeJSON).is(201, unhex("a1616e01")).has("Vary", "Accept")
	send(t, s, "POST /echo", `{"n":1}`, "Content-Type", typeJSON, "Accept", "text/html").fails(406)
	send(t, s, "POST /echo", `{"n":1}`).fails(415)
	post(t, s, "/echo", text(bodyLimit+1)).fails(413)
	post(t, s, "/echo", "").fails(400, "no body")
	post(t, s, "/echo", `{"m":1}`).fails(400, "'m'")
	post(t, s, "/echo", `{"n":-1}`).fails(422, "'n'")
	post(t, s, "/outside", `{"n":1}`).is(500, `{"message":"Internal Server Error"}`+"\n")
}

func TestBindRefusesAValidateMethodThatWouldNeverRunEveryTime(t *testing.T) {
	s := servertest.New(t)
	servertest.Add(s.API, posting("/x", typeJSON), bindAndRespond[[]misvalidated])
	for range 2 {
		post(t, s, "/x", `[{}]`).fails(500)
	}
	if log := s.Log.String(); strings.Count(log, "would never run") != 2 {
		t.Errorf("the log has %q", log)
	}
}

func TestAPlainHandlerBindsAndRespondsWithSequences(t *testing.T) {
	s := servertest.New(t)
	servertest.Add(s.API, posting("/slice", typeJSON, typeNDJSON), bindAndRespond[[]item])
	servertest.Add(s.API, posting("/iterator", typeJSON, typeNDJSON), bindAndRespond[iter.Seq2[item, error]])
	const list, lines = `[{"n":1},{"n":2}]`, "{\"n\":1}\n{\"n\":2}\n"
	for _, path := range []string{"/slice", "/iterator"} {
		send(t, s, "POST "+path, lines, "Content-Type", typeNDJSON).is(201, list)
		send(t, s, "POST "+path, list, "Content-Type", typeJSON, "Accept", typeNDJSON).is(201, lines)
		send(t, s, "POST "+path, lines+`{"n":-1}`, "Content-Type", typeNDJSON).fails(422, "item [2].n")
	}
}

func TestAHandlerThatHasNotMovedYetKeepsWorking(t *testing.T) {
	s := servertest.New(t, framework.WithAuthenticator(authenticate))
	servertest.Add(s.API, posting("/old/{id}", typeJSON), func(c servertest.Context) error {
		var value item
		if err := c.Bind(&value); err != nil {
			return err
		}
		caller, _ := framework.Caller[operator](c.Request().Context())
		return c.JSON(http.StatusOK, []any{c.Param("id"), value.N, caller.name})
	})
	send(t, s, "POST /old/a%2Fb", gzipped(`{"n":1}`), "Content-Type", typeJSON, "Content-Encoding", "gzip", "Authorization", "Bearer good").
		is(200, `["a/b",1,"root"]`+"\n").has("Vary", "Accept")
	post(t, s, "/old/1", "{").fails(400)
}

func TestABadItemDecidesWhatAPlainHandlerWrites(t *testing.T) {
	s := servertest.New(t)
	servertest.Add(s.API, posting("/careless", typeJSON, typeNDJSON), func(c servertest.Context) error {
		var items []item
		_ = servertest.Bind(c, &items)
		return c.JSON(http.StatusOK, len(items))
	})
	send(t, s, "POST /careless", `{"n":1}`, "Content-Type", typeNDJSON).is(200, "1\n")
	send(t, s, "POST /careless", `{"n":-1}`, "Content-Type", typeNDJSON).fails(422, "item [0].n")
}

func TestNoErrorIsAppendedToAPlainHandlersResponse(t *testing.T) {
	s := servertest.New(t)
	servertest.Add(s.API, posting("/flushed", typeJSON), func(c servertest.Context) error {
		servertest.Writer(c).(http.Flusher).Flush()
		return servertest.HTTPError(409)
	})
	servertest.Add(s.API, posting("/responded", typeJSON), func(c servertest.Context) error {
		err := servertest.Respond(c, http.StatusCreated, 1)
		servertest.HandleError(c, servertest.HTTPError(409))
		return err
	})
	post(t, s, "/flushed", "").is(200, "")
	post(t, s, "/responded", "").is(201, "1")
}

// This is for the race detector.
func TestAPlainHandlersContextIsInUseWhileItResponds(t *testing.T) {
	s := servertest.New(t)
	servertest.Add(s.API, posting("/piped", typeJSON), func(c servertest.Context) error {
		ctx := c.Request().Context()
		reader, writer := io.Pipe()
		go func() {
			fmt.Fprint(writer, ctx.Err() == nil)
			writer.Close()
		}()
		return servertest.Respond[io.Reader](c, http.StatusOK, reader)
	})
	post(t, s, "/piped", "").is(200, "true")
}
