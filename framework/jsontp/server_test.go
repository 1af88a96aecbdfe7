package jsontp_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"syscall"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework/jsontp"
	"github.com/cratewire/cratewire/internal/testenv"
)

func shutDown(t *testing.T, server *jsontp.Server) <-chan error {
	result := make(chan error, 1)
	go func() { result <- server.Shutdown(t.Context()) }()
	return result
}

func TestShutdownWaitsForRequests(t *testing.T) {
	entered := make(chan struct{})
	release := make(chan struct{})
	server := &jsontp.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/slow" {
			close(entered)
			<-release
			fmt.Fprint(w, r.Context().Err())
		}
	})}
	address := start(t, server)
	idle := dial(t, address)
	busy := dial(t, address)
	idle.ask(get("/", "")+"\n", 200)
	busy.send(get("/slow", ""))
	await(t, entered)

	result := shutDown(t, server)
	idle.expectClosed()
	equal(t, len(result), 0)
	close(release)
	r := busy.expect(200)
	equal(t, r.content(), "<nil>")
	equal(t, r.Headers["connection"], "close")
	busy.expectClosed()
	must(t, await(t, result))
	equal(t, server.Serve(listen(t)), http.ErrServerClosed)
}

func TestCloseEndsWhatShutdownLeft(t *testing.T) {
	contexts := make(chan context.Context)
	server := &jsontp.Server{Handler: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		contexts <- r.Context()
		<-r.Context().Done()
	})}
	dial(t, start(t, server)).send(get("/", ""))
	handlerContext := await(t, contexts)

	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	equal(t, server.Shutdown(ctx), context.DeadlineExceeded)
	must(t, handlerContext.Err())
	must(t, server.Close())
	await(t, handlerContext.Done())
	must(t, await(t, shutDown(t, server)))
}

func TestListenAndServe(t *testing.T) {
	server := &jsontp.Server{Addr: testenv.FreeAddr(t), Handler: http.HandlerFunc(mirror)}
	served := make(chan error, 1)
	go func() { served <- server.ListenAndServe() }()
	for len(served) == 0 {
		if conn, err := net.Dial("tcp", server.Addr); err == nil {
			conn.Close()
			break
		}
		time.Sleep(time.Millisecond)
	}
	dial(t, server.Addr).ask(get("/", ""), 200)
	must(t, server.Close())
	equal(t, await(t, served), http.ErrServerClosed)
}

func TestServerThatCannotWork(t *testing.T) {
	handler := unreachable(t)
	contains(t, fmt.Sprint((&jsontp.Server{Handler: handler}).ListenAndServe()), "Addr is empty")
	for want, server := range map[string]*jsontp.Server{
		"Handler is nil": {},
		`"en"`:           {Handler: handler, Languages: []string{"en"}},
		"negative":       {Handler: handler, MaxDepth: -1},
	} {
		contains(t, fmt.Sprint(server.Serve(listen(t))), want)
	}
}

// exhaustedListener has no file descriptor for its first connection.
type exhaustedListener struct {
	net.Listener
	failed bool
}

func (l *exhaustedListener) Accept() (net.Conn, error) {
	if !l.failed {
		l.failed = true
		return nil, &net.OpError{Op: "accept", Err: syscall.EMFILE}
	}
	return l.Listener.Accept()
}

func TestServeOutlastsAPassingError(t *testing.T) {
	address := startOn(t, &jsontp.Server{Handler: http.HandlerFunc(mirror)}, &exhaustedListener{Listener: listen(t)})
	dial(t, address).ask(get("/", ""), 200)
}

// logLines receives each record of a logger.
type logLines chan string

func (l logLines) Write(line []byte) (int, error) {
	l <- string(line)
	return len(line), nil
}

func TestFailedResponseIs500(t *testing.T) {
	panicking := func(value any) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			answering(200, "secret", "X-Secret", "1")(w, r)
			panic(value)
		}
	}
	for logged, handler := range map[string]http.HandlerFunc{
		"":                     panicking(http.ErrAbortHandler),
		"panic=secret":         panicking("secret"),
		"Content-Length is 99": answering(200, "secret", "Content-Length", "99"),
		"status is 999":        answering(999, "secret"),
		"not valid gzip":       answering(200, "secret", "Content-Encoding", "gzip"),
	} {
		t.Run(logged, func(t *testing.T) {
			log := make(logLines, 2)
			p := dial(t, start(t, &jsontp.Server{Handler: handler, Logger: slog.New(slog.NewTextHandler(log, nil))}))
			for range 2 {
				r := p.ask(get("/", ""), 500)
				equal(t, r.Status.Human, "internal error")
				equal(t, r.content(), `{"code":"INTERNAL_ERROR","message":"internal error","details":null}`)
				equal(t, r.Headers["x-secret"], nil)
				if logged != "" {
					contains(t, await(t, log), logged)
				}
				equal(t, len(log), 0)
			}
		})
	}
}

func TestResponseSizeIsLimited(t *testing.T) {
	p := dial(t, start(t, &jsontp.Server{MaxResponseBytes: 1000, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for i := 0; r.Context().Err() == nil && (i < 100 || r.URL.Path == "/endless"); i++ {
			fmt.Fprint(w, "0123456789")
		}
	})}))
	contains(t, p.ask(get("/endless", ""), 500).Status.Human, "limit of 1000 bytes")
	equal(t, len(p.ask(get("/", ""), 200).content()), 1000)
}

func TestHandlerSeesWhatNetHTTPGives(t *testing.T) {
	p := connect(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Trailer", "X-Sum")
		w.WriteHeader(http.StatusEarlyHints)
		controller := http.NewResponseController(w)
		if err := errors.Join(controller.EnableFullDuplex(), controller.Flush()); err != nil {
			t.Error(err)
		}
		w.WriteHeader(http.StatusTeapot)
		w.Header().Set("X-Late", "1")
		fmt.Fprint(w, r.RemoteAddr, " ", r.Context().Value(http.LocalAddrContextKey), " ", r.Proto)
		w.Header().Set("X-Sum", "1")
		w.Header().Set(http.TrailerPrefix+"X-Count", "2")
	})
	r := p.ask(get("/", ""), 200)
	equal(t, r.content(), fmt.Sprint(p.LocalAddr(), " ", p.RemoteAddr(), " jsontp/1.0"))
	equal(t, []any{r.Headers["x-late"], r.Headers["x-sum"], r.Headers["x-count"]}, []any{nil, "1", "2"})
}

func TestInFrontOfAReverseProxy(t *testing.T) {
	backend := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(w, r.Body)
		if r.URL.Path == "/cut" {
			w.(http.Flusher).Flush()
			panic(http.ErrAbortHandler)
		}
	}))
	defer backend.Close()
	target, err := url.Parse(backend.URL)
	must(t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	p := connect(t, proxy.ServeHTTP)
	equal(t, p.ask(request("POST", "/", "", body("text", "identity")), 200).content(), "text")
	p.ask(request("POST", "/cut", "", body("text", "identity")), 500)
}
