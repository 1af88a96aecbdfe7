// Package reqbody reads a request's body: inflated, and under the limits on size
// and on stalling.
package reqbody

import (
	"context"
	"io"
	"net/http"
	"reflect"
	"time"
)

// Body records how far a request's body has been read. The zero value is unread.
// Only [Body.Interrupt], and the reader from [Body.Open], are for other goroutines.
type Body struct {
	// shared is nil unless the body was opened, or could not be read to its end.
	shared *sharedReader
	isRead bool
}

// IsAbsent reports whether a request is known to have no body, without reading.
func IsAbsent(r *http.Request) bool {
	return r.ContentLength == 0 && (r.Body == http.NoBody || r.Body == nil || r.ProtoMajor > 1)
}

// isWrapped reports whether middleware has put a body in place of the server's.
func isWrapped(r *http.Request) bool {
	body := reflect.TypeOf(r.Body)
	return body == nil || body.Kind() != reflect.Pointer || body.Elem().PkgPath() != "net/http"
}

// expectsContinue reports a client that sends its body only once it is asked to.
// The first read asks.
func expectsContinue(r *http.Request) bool { return r.Header.Get("Expect") != "" }

// Check refuses a body that declares too much, and with a [*CodingError] one that
// cannot be inflated. The methods that read make the same check.
func Check(r *http.Request, limit *Limit) error {
	_, _, err := wireBytes(r, limit)
	return err
}

// wireBytes returns how many bytes of the body may arrive.
func wireBytes(r *http.Request, limit *Limit) (bytes int64, isGzip bool, err error) {
	isGzip, err = isGzipped(r)
	bytes = limit.Bytes + limit.Overhead
	if isGzip {
		bytes += bytes/64 + 1<<10 // What does not compress grows a little.
	}
	if err == nil && r.ContentLength > bytes {
		err = limit.Exceeded()
	}
	return bytes, isGzip, err
}

// IsRead reports whether [Body.ReadAll] has succeeded.
func (b *Body) IsRead() bool { return b.isRead }

// ReadAll appends the whole body to buffer, which grows with the bytes that arrive.
func (b *Body) ReadAll(buffer []byte, w http.ResponseWriter, r *http.Request, limit *Limit) ([]byte, error) {
	wire := newLimitedReader(w, r, limit)
	wire.keepReadTimeout(r)
	declared := r.ContentLength
	if len(r.Header["Content-Encoding"]) > 0 || declared > wire.remaining {
		content, err := b.open(wire, r)
		if err != nil {
			return nil, err
		}
		wire = limitedReader{source: content, limit: limit, remaining: wire.remaining}
		declared = -1
	}
	buffer, err := wire.appendAll(buffer, declared)
	b.isRead = err == nil
	if err != nil && b.shared == nil {
		b.shared = &sharedReader{wire: wire, ended: err}
	}
	return buffer, err
}

// Discard is [Body.ReadAll] for a body that is not wanted. It does not ask for one
// that the client holds back.
func (b *Body) Discard(w http.ResponseWriter, r *http.Request, limit *Limit) error {
	if expectsContinue(r) {
		return nil
	}
	wire := newLimitedReader(w, r, limit)
	wire.keepReadTimeout(r)
	content, err := b.open(wire, r)
	if err == nil {
		_, err = io.Copy(io.Discard, content)
	}
	return err
}

// Skip drops as much of an untouched body as arrives in a moment. nginx closes its
// client's connection without notice if the answer overtakes the upload.
func (b *Body) Skip(w http.ResponseWriter, r *http.Request, limit *Limit) {
	wire := newLimitedReader(w, r, limit)
	if b.shared == nil && wire.deadlines != nil && !expectsContinue(r) {
		wire.notAfter = time.Now().Add(lingerTime)
		b.share(wire, r)
		_, _ = io.Copy(io.Discard, b.shared) // The answer is the same however this ends.
	}
}

// Open returns the body as it arrives.
func (b *Body) Open(w http.ResponseWriter, r *http.Request, limit *Limit) (io.Reader, error) {
	return b.open(newLimitedReader(w, r, limit), r)
}

func (b *Body) open(wire limitedReader, r *http.Request) (io.Reader, error) {
	inflatedBytes := wire.remaining
	bytes, isGzip, err := wireBytes(r, wire.limit)
	if err != nil {
		return nil, err
	}
	wire.remaining = bytes
	b.share(wire, r)
	if !isGzip {
		return b.shared, nil
	}
	inflated := &inflater{source: b.shared, mayBeInflated: r.ContentLength < 0 && isWrapped(r)}
	return &limitedReader{source: inflated, limit: wire.limit, remaining: inflatedBytes}, nil
}

func (b *Body) share(wire limitedReader, r *http.Request) {
	b.shared = &sharedReader{wire: wire}
	if IsAbsent(r) {
		b.shared.ended = io.EOF
	}
}

// IsEmpty may use up a byte, so it is only for a body that is otherwise refused.
func (b *Body) IsEmpty(w http.ResponseWriter, r *http.Request, stall time.Duration) bool {
	if IsAbsent(r) || r.ContentLength > 0 || expectsContinue(r) {
		return r.ContentLength == 0
	}
	b.share(newLimitedReader(w, r, &Limit{Bytes: 1, Stall: stall}), r)
	_, err := io.ReadFull(b.shared, make([]byte, 1))
	return err == io.EOF
}

// AllowDuplex lets a response go out while an opened body is still coming in.
func (b *Body) AllowDuplex(w http.ResponseWriter, r *http.Request) {
	if b.shared == nil || b.shared.state() != nil {
		return
	}
	if r.ProtoMajor == 1 {
		_ = http.NewResponseController(w).EnableFullDuplex() // Without it, reading fails and says so.
		// net/http cannot safely reuse a duplex connection whose body is left unread.
		w.Header().Set("Connection", "close")
	}
	if expectsContinue(r) {
		_, _ = b.shared.Read(nil) // Sends 100 Continue, which cannot follow the status.
	}
}

// IsArriving reports an opened body that has more to come over HTTP/1. To close such a
// connection resets it, and the client loses what it has not yet read of the response.
func (b *Body) IsArriving(r *http.Request) bool {
	return r.ProtoMajor == 1 && b.shared != nil && b.shared.state() == nil
}

// Drain drops the rest of a body that [Body.IsArriving], to give the client time to read.
// It stops when the body slows down or passes its limit, after patience, or when ctx ends.
func (b *Body) Drain(ctx context.Context, patience time.Duration) { b.shared.drain(ctx, patience) }

// Interrupt fails the read in progress, and every later one, with cause.
func (b Body) Interrupt(cause error) {
	if b.shared != nil {
		b.shared.end(cause, 0)
	}
}

// Abandon keeps net/http from waiting long for the rest of a body that nobody will
// read. Call it before the response's status is written.
func (b *Body) Abandon(w http.ResponseWriter, r *http.Request) {
	if b.isRead && b.shared == nil || IsAbsent(r) {
		return
	}
	if b.shared == nil {
		b.share(newLimitedReader(w, r, &Limit{}), r)
	}
	state := b.shared.state()
	if state == io.EOF {
		return
	}
	// If middleware has read the body to its end, the deadline could pass on a
	// connection that net/http takes for idle, and cancel all its later requests.
	if r.ProtoMajor == 1 && (r.ContentLength < 0 || state != nil || r.ContentLength > 0 && isWrapped(r)) {
		w.Header().Set("Connection", "close")
	}
	b.shared.end(http.ErrBodyReadAfterClose, lingerTime)
}

// Close fails every later read. Middleware may reuse its wrapper of the body for
// the next request, as Echo's Decompress does, so Close waits for a read through one.
func (b *Body) Close(r *http.Request) {
	if b.shared == nil {
		return
	}
	b.shared.end(http.ErrBodyReadAfterClose, lingerTime)
	if isWrapped(r) {
		b.shared.awaitRead()
	}
}
