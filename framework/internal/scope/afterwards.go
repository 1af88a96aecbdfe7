package scope

import (
	"net/http"

	"github.com/cratewire/cratewire/framework/internal/operation"
)

// Afterwards returns a copy of request for the middleware that runs after a route. Its
// context has a scope that has ended, with the route and the sender.
//
// The handler's own scope will not do: it may be cancelled, and it keeps the input and the
// result in memory. Changing request in place would race with goroutines that read it.
func Afterwards(request *http.Request, op *operation.Operation, sender Identity) *http.Request {
	var all struct { // One allocation.
		request http.Request
		scope   Scope
		sender  Identity
	}
	all.sender = sender
	all.scope = Scope{Context: request.Context(), Operation: op, Request: request, identity: &all.sender}
	all.request = *request.WithContext(&all.scope)
	return &all.request
}
