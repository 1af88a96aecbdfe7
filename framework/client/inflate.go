package client

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
)

func contentEncoding(response *http.Response) string {
	if response.Uncompressed {
		return ""
	}
	return strings.ToLower(response.Header.Get("Content-Encoding"))
}

// inflate undoes gzip, which net/http does only where it wrote Accept-Encoding
// itself.
func inflate(response *http.Response) {
	encoding := contentEncoding(response)
	if encoding != "gzip" && encoding != "x-gzip" || !hasContent(response) {
		return
	}
	compressed := response.Body
	response.Body = gzipBody{compressed, sync.OnceValues(func() (*gzip.Reader, error) { return gzip.NewReader(compressed) })}
	response.ContentLength = -1
	response.Header.Del("Content-Encoding")
	response.Header.Del("Content-Length")
}

// gzipBody waits for the gzip header only when it is read from.
type gzipBody struct {
	io.Closer
	open func() (*gzip.Reader, error)
}

func (b gzipBody) Read(p []byte) (int, error) {
	reader, err := b.open()
	if err != nil {
		return 0, err
	}
	return reader.Read(p)
}

// checkContentEncoding keeps compressed bytes from a codec. It lets other names
// pass, since some servers put a charset there.
func checkContentEncoding(response *http.Response) error {
	switch encoding := contentEncoding(response); encoding {
	case "br", "compress", "deflate", "zstd":
		return fmt.Errorf("the response has the Content-Encoding %s, which the client cannot read: ask only for gzip in Accept-Encoding", encoding)
	}
	return nil
}
