package jsontp

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/jsontp/internal/message"
)

var errNoResponse = errors.New("the connection ended before a response")

// clientConn is a connection to a server.
type clientConn struct {
	net.Conn
	reader *message.Reader
	// woken receives what ended the wait of an idle connection.
	woken chan error
}

func newClientConn(socket net.Conn, limit int64) *clientConn {
	return &clientConn{Conn: socket, reader: message.NewReader(socket, limit, message.DefaultMaxDepth), woken: make(chan error, 1)}
}

// roundTrip returns the final response to request, asking first if it expects 100-continue.
func (c *clientConn) roundTrip(request message.Request) (message.Response, error) {
	if _, expects := request.Headers["expect"]; expects {
		head := request
		head.Body = message.Body{}
		response, err := c.call(head)
		if err != nil || response.Status.Code != http.StatusContinue {
			return response, err
		}
		request.Headers = maps.Clone(request.Headers)
		delete(request.Headers, "expect")
	}
	response, err := c.call(request)
	if err == nil && response.Status.Code == http.StatusContinue {
		err = errors.New("bad response: 100 Continue to a full request")
	}
	return response, err
}

func (c *clientConn) call(request message.Request) (message.Response, error) {
	line, err := request.Encode()
	if err != nil {
		return message.Response{}, err
	}
	// A server that refuses a request may close before all of it is sent. Its
	// reason, if it can still be read, says more than the error of the write.
	_, writeErr := c.Write(line)
	if writeErr != nil {
		_ = c.SetReadDeadline(time.Now().Add(lingerTime)) // If this fails, so does the read.
	}
	err = c.reader.Await()
	if _, malformed := errors.AsType[*apierror.Error](err); err != nil && !malformed {
		return message.Response{}, fmt.Errorf("%w: %w", errNoResponse, errors.Join(writeErr, err))
	}
	var object message.Object
	if err == nil {
		object, err = c.reader.Read()
	}
	if err != nil {
		return message.Response{}, badResponse(err)
	}
	response, err := message.ParseResponse(object)
	return response, badResponse(err)
}
