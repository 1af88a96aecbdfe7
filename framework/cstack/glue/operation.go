package glue

import (
	"net/http"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
)

// operationKind is what a generated route does, whatever its transport.
type operationKind struct {
	// model is empty for a procedure and for a batch.
	model string
	verb  string
	isRPC bool
}

// The verbs, as RPC names them.
const (
	verbList      = "list"
	verbGet       = "get"
	verbCreate    = "create"
	verbUpdate    = "update"
	verbDelete    = "delete"
	verbSubscribe = "subscribe"
	verbProcedure = "procedure"
	verbBatch     = "batch"
)

func restOperation(route capabilities.RouteTransportDescriptor) operationKind {
	if strings.Contains(route.Path, "/$procs/") {
		return operationKind{verb: verbProcedure}
	}
	verb := map[string]string{http.MethodGet: verbList, http.MethodPost: verbCreate, http.MethodPatch: verbUpdate, http.MethodDelete: verbDelete}[route.Method]
	if verb == verbList && strings.HasSuffix(route.Path, "/{id}") {
		verb = verbGet
	}
	return operationKind{model: route.Name, verb: verb}
}

func (o operationKind) changesRow() bool { return o.verb == verbUpdate || o.verb == verbDelete }
