package content

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"io"
	"math"
	"net/http"

	"github.com/andybalholm/brotli"

	"github.com/cratewire/cratewire/framework/apierror"
)

// The encodings of jsontp.
const (
	Identity = "identity"
	Gzip     = "gzip"
	Deflate  = "deflate"
	Brotli   = "br"

	// Encodings lists them for an error message.
	Encodings = "gzip, deflate, br or identity"
)

// brotliLevel is about as quick as gzip's default; the library's own is far slower.
const brotliLevel = 4

// IsEncoding reports whether name is an encoding of jsontp.
func IsEncoding(name string) bool {
	return name == Identity || name == Gzip || name == Deflate || name == Brotli
}

// Compress returns data in the encoding named.
func Compress(data []byte, encoding string) []byte {
	var compressed bytes.Buffer
	var writer io.WriteCloser
	switch {
	case len(data) == 0, encoding == Identity:
		return data
	case encoding == Gzip:
		writer = gzip.NewWriter(&compressed)
	case encoding == Deflate:
		writer = zlib.NewWriter(&compressed)
	default:
		writer = brotli.NewWriterLevel(&compressed, brotliLevel)
	}
	// A bytes.Buffer takes every write.
	_, _ = writer.Write(data)
	_ = writer.Close()
	return compressed.Bytes()
}

// Inflate undoes [Compress], and stops once the result is larger than limit.
func Inflate(data []byte, encoding string, limit int64) ([]byte, error) {
	if len(data) == 0 || encoding == Identity {
		return data, nil
	}
	var inflated []byte
	reader, err := inflater(data, encoding)
	if err == nil {
		inflated, err = ReadOnePast(reader, limit)
	}
	switch {
	case int64(len(inflated)) > limit:
		return nil, apierror.New(http.StatusRequestEntityTooLarge, "the content inflates to more than the limit of %d bytes", limit)
	case err != nil:
		return nil, apierror.BadRequest("the content is not valid %s: %v", encoding, err)
	}
	return inflated, nil
}

func inflater(data []byte, encoding string) (io.Reader, error) {
	switch encoding {
	case Gzip:
		return gzip.NewReader(bytes.NewReader(data))
	case Deflate:
		reader, err := zlib.NewReader(bytes.NewReader(data))
		if errors.Is(err, zlib.ErrHeader) {
			// HTTP's "deflate" is zlib, but is often taken for a bare stream.
			return flate.NewReader(bytes.NewReader(data)), nil
		}
		return reader, err
	default:
		return brotli.NewReader(bytes.NewReader(data)), nil
	}
}

// ReadOnePast reads all of source, but stops at one byte more than limit.
func ReadOnePast(source io.Reader, limit int64) ([]byte, error) {
	return io.ReadAll(io.LimitReader(source, min(limit, math.MaxInt64-1)+1))
}
