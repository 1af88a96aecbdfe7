package openapitest

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

// Tap returns another URL of a service, for HTTP/1 clients that are not Go's. It passes all
// bytes on as they are, and gives the checker a copy of each response.
func Tap(tb testing.TB, baseURL string, checker *openapicheck.Checker) string {
	tb.Helper()
	ctx := tb.Context()
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	harness.NoError(tb, err)
	var running sync.WaitGroup
	running.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			running.Go(func() { relay(ctx, client, strings.TrimPrefix(baseURL, "http://"), checker) })
		}
	})
	tb.Cleanup(func() {
		listener.Close()
		running.Wait()
	})
	return "http://" + listener.Addr().String()
}

// relay serves one connection, until either side or ctx ends it.
func relay(ctx context.Context, client net.Conn, address string, checker *openapicheck.Checker) {
	defer client.Close()
	server, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return
	}
	defer server.Close()
	defer context.AfterFunc(ctx, func() { server.Close() })()

	requests := make(chan *http.Request, 64) // A client may send several before it reads.
	go func() {
		readRequests(bufio.NewReader(io.TeeReader(client, server)), requests)
		_ = server.(*net.TCPConn).CloseWrite() // The server may have closed first.
	}()
	readResponses(bufio.NewReader(io.TeeReader(server, client)), requests, checker)
}

func readRequests(sent *bufio.Reader, requests chan<- *http.Request) {
	defer close(requests)
	for {
		request, err := http.ReadRequest(sent)
		if err != nil {
			return
		}
		requests <- request
		if _, err := io.Copy(io.Discard, request.Body); err != nil {
			return
		}
	}
}

func readResponses(received *bufio.Reader, requests <-chan *http.Request, checker *openapicheck.Checker) {
	for {
		if _, err := received.Peek(1); err != nil { // This notices a server that closes an idle connection.
			return
		}
		request := <-requests
		if request == nil || checkResponse(received, request, checker) != nil {
			return
		}
	}
}

func checkResponse(received *bufio.Reader, request *http.Request, checker *openapicheck.Checker) error {
	response, err := http.ReadResponse(received, request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusContinue {
		return checkResponse(received, request, checker)
	}
	checker.Watch(request, response)
	_, err = io.Copy(io.Discard, response.Body)
	return err
}
