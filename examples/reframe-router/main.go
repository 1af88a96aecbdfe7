// Reframe-router tells IPFS nodes who has a CID: it answers the Reframe method
// FindProviders from a file of records, matching keys by their multihash. See
// docs/reference/reframe.md, and e2e/interop/reframe.mjs for a client in Node.
//
//	go run ./examples/reframe-router &
//	curl -G http://127.0.0.1:8080/reframe/FindProviders --data-urlencode \
//	  'q={"FindProvidersRequest":{"Key":{"/":"bafkreibm6jg3ux5qumhcn2b3flc3tyu6dmlb4xa7u5bf44yegnrjhc4yeq"}}}'
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/reframe"
)

//go:embed records.json
var builtInRecords []byte

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "the `address` to listen on")
	path := flag.String("records", "", "a JSON `file` that lists records with cid, peer and addresses; it may have comments (default: built in)")
	postLimit := flag.Int("post-limit", 0, "how many POST requests a client may send in a minute (default: any number)")
	flag.Parse()
	if flag.NArg() > 0 || *postLimit < 0 {
		fmt.Fprintln(os.Stderr, "reframe-router: it takes only flags, and no negative limit")
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*addr, *path, *postLimit); err != nil {
		fmt.Fprintln(os.Stderr, "reframe-router:", err)
		os.Exit(1)
	}
}

func run(addr, path string, postLimit int) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	records, err := loadRecords(path)
	if err != nil {
		return err
	}
	var options []reframe.Option
	if postLimit > 0 {
		options = append(options, reframe.WithPostLimit(reframe.PostLimit{Requests: postLimit, Per: time.Minute}))
	}
	e := echo.New()
	api := framework.New(e)
	endpoint := reframe.NewServer(api, options...)
	reframe.HandleSeq(endpoint, findProviders, newRouter(records).findProviders, reframe.WithCacheControl("public, max-age=60"))

	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return fmt.Errorf("%w (choose another with -addr)", err)
	}
	greet("http://"+listener.Addr().String()+"/reframe", records)
	server := &http.Server{Handler: e, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10}
	server.RegisterOnShutdown(api.EndStreams)
	return serve(ctx, server, listener)
}

func greet(url string, records []record) {
	fmt.Printf("Serving %d records on %s\n", len(records), url)
	if len(records) > 0 {
		fmt.Printf(`Try: curl -G %s/FindProviders --data-urlencode 'q={"FindProvidersRequest":{"Key":{"/":"%s"}}}'`+"\n", url, records[0].key)
	}
}

// serve answers requests until ctx ends, and then gives them a moment to finish.
func serve(ctx context.Context, server *http.Server, listener net.Listener) error {
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), 8*time.Second)
	defer cancel()
	if err := server.Shutdown(deadline); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return server.Close()
}
