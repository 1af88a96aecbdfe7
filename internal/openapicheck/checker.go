package openapicheck

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"
)

// maxBodyBytes bounds what is held of one body. A longer one is checked as if it were cut.
const maxBodyBytes = 64 << 20

// Checker checks the responses of one service, and gathers the errors. It is safe for
// concurrent use.
type Checker struct {
	Document *Document
	// OtherPaths are served beside the API, and so are not checked.
	OtherPaths []string
	// ListsClientErrors makes a 4xx an error if only "default" describes it.
	ListsClientErrors bool

	mu    sync.Mutex
	count int
	errs  []error
}

// Count returns how many responses were compared with an operation.
func (c *Checker) Count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.count
}

// Err returns the first few differences from the document so far, or nil.
func (c *Checker) Err() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return errors.Join(c.errs[:min(len(c.errs), 5)]...)
}

// Watch checks a response's status and headers at once. It replaces the body with one that
// is checked when it has been read or closed.
func (c *Checker) Watch(request *http.Request, response *http.Response) {
	report := func(err error) {
		if err != nil {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.errs = append(c.errs, fmt.Errorf("%s %.200s answered %d, unlike the OpenAPI document: %w", request.Method, request.URL.Path, response.StatusCode, err))
		}
	}
	content, err := c.checkHead(request, response)
	report(err)
	if content != nil {
		response.Body = &watchedBody{ReadCloser: response.Body, check: func(data []byte, isCut bool) {
			content.data = data
			content.isCut = isCut && int64(len(data)) != response.ContentLength // A client need not read on to io.EOF.
			report(content.check())
		}}
	}
}

// checkHead returns nil for a body that there is no need to check.
func (c *Checker) checkHead(request *http.Request, response *http.Response) (*body, error) {
	status := response.StatusCode
	found := c.Document.find(request.Method, request.URL)
	if found == nil {
		isUnrouted := status == http.StatusNotFound || status == http.StatusMethodNotAllowed || request.Method == http.MethodOptions
		if isUnrouted || slices.Contains(c.OtherPaths, request.URL.Path) {
			return nil, nil
		}
		return nil, errors.New("the operation is not described")
	}
	c.mu.Lock()
	c.count++
	c.mu.Unlock()
	described, err := found.responseFor(status, c.ListsClientErrors)
	if err != nil {
		return nil, err
	}
	headerErr := c.Document.checkHeaders(described, response.Header)
	contentType := response.Header.Get("Content-Type")
	if contentType == "" && described.Content == nil {
		return nil, headerErr
	}
	media, err := described.mediaFor(contentType)
	if err != nil || request.Method == http.MethodHead {
		return nil, errors.Join(headerErr, err)
	}
	return &body{document: c.Document, media: media, errorItem: described.ErrorItem, mediaType: essence(contentType)}, headerErr
}

// watchedBody keeps what is read, and calls check once: at the end, or when it is closed.
type watchedBody struct {
	io.ReadCloser
	check func(data []byte, isCut bool)

	mu     sync.Mutex // Close may come during a Read.
	data   bytes.Buffer
	isDone bool
}

func (b *watchedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.add(p[:n], err)
	return n, err
}

func (b *watchedBody) Close() error {
	b.add(nil, http.ErrBodyReadAfterClose)
	return b.ReadCloser.Close()
}

func (b *watchedBody) add(read []byte, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.isDone {
		return
	}
	b.data.Write(read)
	if err != nil || b.data.Len() > maxBodyBytes {
		b.isDone = true
		b.check(b.data.Bytes(), err != io.EOF)
		b.data = bytes.Buffer{}
	}
}
