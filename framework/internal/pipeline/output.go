package pipeline

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/headerlist"
)

// output takes the bytes of a response. A step can put another before the connection.
type output interface {
	// send sends a whole response. It fails only if nothing was written.
	send(x *Exchange, status int, body []byte) error
	// sendPart sends bytes of a success that is not finished.
	sendPart(x *Exchange, data []byte) error
	// heldBytes is how much a sink should gather for send, before it turns to sendPart.
	heldBytes(x *Exchange) int
}

// send completes the header of a whole response, and passes it to the output.
func send(x *Exchange, status int, contentType []string, body []byte) error {
	addCommonHeaders(x, contentType)
	return x.output.send(x, status, body)
}

// prepareToStream comes before the first sendPart.
func prepareToStream(x *Exchange) {
	if x.live == nil {
		goLive(x)
	}
	if x.content.isStreamed() {
		x.content.body.AllowDuplex(x.writer, x.Request)
	}
}

// sendRest ends the body of a success, which may be all of it.
func sendRest(x *Exchange, data []byte) error {
	const patience = 3 * time.Second // A client that reads promptly has to wait as long for the end.
	return endBody(x, data, min(patience, x.route.config.Limits.Stall))
}

// endBody gives a client that is still uploading at most patience to read the response.
func endBody(x *Exchange, data []byte, patience time.Duration) error {
	// A client takes this much off the connection in one read, whatever its caller does.
	const promptlyReadBytes = 4 << 10
	if x.content.isStreamed() && x.content.body.IsArriving(x.Request) && x.live.Written()+int64(len(data)) > promptlyReadBytes {
		if err := x.output.sendPart(x, data); err != nil {
			return err
		}
		x.content.body.Drain(x.live, patience)
		data = nil
	}
	if !x.isAnswered {
		return send(x, int(x.status), x.responseType.contentType, data)
	}
	if write(x, data) != nil {
		return errClientGone
	}
	return nil
}

// connection is the output that writes to the client.
type connection struct{}

func (connection) send(x *Exchange, status int, body []byte) error {
	const selfMeasuredBytes = 2 << 10 // net/http finds the length of such a body by itself.
	hasBody := allowsBody(x, status)
	if len(body) > selfMeasuredBytes || len(body) > 0 && !hasBody {
		x.writer.Header()["Content-Length"] = []string{strconv.Itoa(len(body))}
	}
	if x.content != nil {
		x.content.body.Abandon(x.writer, x.Request)
	}
	writeStatus(x, status)
	// Given no bytes, Echo's Gzip would still name a type for them.
	if hasBody && len(body) > 0 {
		_ = write(x, body) // A client that has left cannot be told.
	}
	return nil
}

func (connection) sendPart(x *Exchange, data []byte) error {
	if !x.isAnswered {
		addCommonHeaders(x, x.responseType.contentType)
		adviseProxies(x)
		writeStatus(x, int(x.status))
	}
	if write(x, data) != nil || flush(x) != nil {
		return errClientGone
	}
	return nil
}

func (connection) heldBytes(*Exchange) int { return 0 }

func allowsBody(x *Exchange, status int) bool {
	return operation.StatusAllowsBody(status) && x.Request.Method != http.MethodHead
}

func writeStatus(x *Exchange, status int) {
	x.isAnswered = true
	if x.responseType != nil {
		x.Operation.Counters.Count(x.responseType.index, status)
	} else if x.Operation.Counters != nil { // A request that matches no route has none.
		x.Operation.Counters.Count(operation.NoType, status)
	}
	x.writer.WriteHeader(status)
}

func write(x *Exchange, data []byte) error {
	if x.live != nil {
		return x.live.Write(data)
	}
	_, err := x.writer.Write(data)
	return err
}

func flush(x *Exchange) error {
	if x.live != nil {
		return x.live.Flush(x.route.service.router.Unwrap(x.writer))
	}
	return http.NewResponseController(x.writer).Flush()
}

// Responses share these values. They have no spare capacity, so Add copies them.
var (
	varyAccept = []string{"Accept"}
	noSniff    = []string{"nosniff"}
)

// addCommonHeaders sets what every response has. contentType is nil where there is no content.
func addCommonHeaders(x *Exchange, contentType []string) {
	header := x.writer.Header()
	if len(header) == 0 || header["Vary"] == nil {
		header["Vary"] = varyAccept
	} else if !headerlist.Contains(header["Vary"], "Accept") {
		header.Add("Vary", "Accept")
	}
	header["X-Content-Type-Options"] = noSniff
	share(header, x.route.config.Header)
	x.route.AddProtocolHeader(header)
	if contentType != nil {
		header["Content-Type"] = contentType
	}
}

func share(header, fixed http.Header) {
	if fixed == nil { // Even an empty loop over a map has its cost.
		return
	}
	for name, values := range fixed {
		header[name] = slices.Clip(values)
	}
}
