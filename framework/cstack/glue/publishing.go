package glue

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// The options in this file tell OpenAPI and the admin page what a generated handler does.
// They change no response.

// ForCallers is the option of a route that gives an anonymous caller nothing.
func ForCallers(c *pipeline.Config) { c.RefusesAnonymous = true }

// MayDeny is the option of a route whose policy can answer 403.
func MayDeny(c *pipeline.Config) {
	addErrorStatus(c, http.StatusForbidden, "The policy does not let this caller do this.")
}

// SendsETag is the option of a route that answers with a row's version as its ETag.
func SendsETag(c *pipeline.Config) {
	addResponseHeader(c, operation.Header{Name: "ETag", Doc: "The row's version, in quotes, for If-Match.", Required: true})
}

// NeedsIfMatch is the option of a route that changes a row with a version.
func NeedsIfMatch(c *pipeline.Config) {
	addRequestHeader(c, operation.Header{Name: "If-Match", Doc: `The row's ETag, such as "3" with its quotes, or * for any version.`, Required: true})
	addErrorStatus(c, http.StatusPreconditionFailed, "If-Match is missing, or the row has another version.")
}

// publish says what follows from the descriptor alone, and so holds for code of every
// version. Tags that were chosen for the API or a group win.
func publish(c *pipeline.Config, kind operationKind) {
	switch kind.verb {
	case verbProcedure:
		setDefaultTag(c, "Procedures", "Calls that do more than read or write one model.")
		return
	case verbBatch:
		setDefaultTag(c, "Batch", "Several calls in one request.")
		c.Summary = "Make several calls"
		c.Doc = "Runs the frames in order. They share no transaction, and each has its own output or error."
		return
	}
	setDefaultTag(c, kind.model, "The rows of "+kind.model+".")
	c.Summary = fmt.Sprintf(summaries[kind.verb], kind.model)
	if kind.verb == verbGet || kind.changesRow() {
		addErrorStatus(c, http.StatusNotFound, "There is no such row, or the caller may not see it.")
	}
	if kind.verb == verbCreate && !kind.isRPC {
		addResponseHeader(c, operation.Header{Name: "Location", Doc: "The path of the new row.", Required: true})
	}
	if kind.verb == verbCreate || kind.changesRow() {
		addErrorStatus(c, http.StatusConflict, "The change conflicts with other rows, or with another request.")
	}
	if kind.changesRow() {
		addErrorStatus(c, http.StatusPreconditionFailed, "If-None-Match matches the row.")
	}
}

var summaries = map[string]string{
	verbList: "List %s rows", verbGet: "Get %s", verbCreate: "Create %s", verbUpdate: "Update %s", verbDelete: "Delete %s",
	verbSubscribe: "Follow the changes to %s",
}

func setDefaultTag(c *pipeline.Config, name, doc string) {
	if len(c.TagNames) == 0 {
		c.TagNames = []string{name}
		c.TagDoc = doc
	}
}

// These clip, since a config shares its lists with the one that it was copied from.

func addErrorStatus(c *pipeline.Config, status int, doc string) {
	c.ErrorStatuses = append(slices.Clip(c.ErrorStatuses), operation.ErrorStatus{Status: status, Doc: doc})
}

func addRequestHeader(c *pipeline.Config, header operation.Header) {
	c.RequestHeaders = append(slices.Clip(c.RequestHeaders), header)
}

func addResponseHeader(c *pipeline.Config, header operation.Header) {
	c.ResponseHeaders = append(slices.Clip(c.ResponseHeaders), header)
}
