package snapshot

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// compareContracts compares all that version 2 adds to a route.
func (c *comparison) compareContracts(was, is *Contract) {
	c.compareCallers(was, is)
	if was.Deprecated != is.Deprecated {
		c.note(false, "%s", choose(is.Deprecated, "deprecated", "no longer deprecated"))
	}
	if was.Result == nil || is.Result == nil {
		if was.Result != is.Result {
			c.note(false, "fields not compared, since one side is a plain handler")
		}
		return
	}
	c.compareParameters(was, is)
	c.compareBodies(was.Body, is.Body)
	c.compareResults(was.Result, is.Result)
	c.compareErrors(was.Errors, is.Errors)
}

func choose[T any](condition bool, ifTrue, ifFalse T) T {
	if condition {
		return ifTrue
	}
	return ifFalse
}

func (c *comparison) compareCallers(was, is *Contract) {
	if was.CallerRequired != is.CallerRequired {
		c.note(is.CallerRequired, "a caller is %s", choose(is.CallerRequired, "now required", "no longer required"))
	}
	for _, scope := range missingFrom(was.Scopes, is.Scopes) {
		c.note(true, "scope %s is now required", scope)
	}
	for _, scope := range missingFrom(is.Scopes, was.Scopes) {
		c.note(false, "scope %s is no longer required", scope)
	}
}

// missingFrom returns those of values that list lacks.
func missingFrom[T comparable](list, values []T) []T {
	return slices.DeleteFunc(slices.Clone(values), func(value T) bool { return slices.Contains(list, value) })
}

// byKey pairs the parameters of two lists. Those of a path go by their position, since no client sends their names.
func byKey(was, is []Parameter, visit func(before, after *Parameter)) {
	key := func(list []Parameter, i int) string {
		switch p := list[i]; p.In {
		case "path":
			return strconv.Itoa(i)
		case "header":
			return "header " + http.CanonicalHeaderKey(p.Name)
		default:
			return p.In + " " + p.Name
		}
	}
	unmatched := map[string]*Parameter{}
	for i := range was {
		unmatched[key(was, i)] = &was[i]
	}
	for i := range is {
		visit(unmatched[key(is, i)], &is[i])
		delete(unmatched, key(is, i))
	}
	for i := range was {
		if unmatched[key(was, i)] != nil {
			visit(&was[i], nil)
		}
	}
}

func (p *Parameter) String() string {
	if p.In == "path" || p.In == "query" {
		return p.In + " parameter " + p.Name
	}
	return p.In + " " + p.Name
}

func (c *comparison) compareParameters(was, is *Contract) {
	byKey(was.Parameters, is.Parameters, func(before, after *Parameter) {
		switch {
		case after == nil:
			c.note(before.In == "query" && is.RefusesUnknownQuery, "%s removed", before)
		case before == nil:
			c.note(after.Required, "%s added%s", after, choose(after.Required, ", and required", ""))
		default:
			if before.Required != after.Required {
				c.note(after.Required, "%s is now %s", after, choose(after.Required, "required", "optional"))
			}
			if before.Comma != after.Comma {
				c.note(true, "%s is %s split at commas", after, choose(after.Comma, "now", "no longer"))
			}
			c.values(request, after.String()).compare(before.Schema, after.Schema)
		}
	})
}

func (c *comparison) compareBodies(was, is *Body) {
	if wasRequired := was != nil && was.Required; is != nil && is.Required != wasRequired {
		c.note(is.Required, "request body is now %s", choose(is.Required, "required", "optional"))
	}
	if was == nil || is == nil {
		return // The media types tell of that.
	}
	if was.IgnoresUnknownKeys != is.IgnoresUnknownKeys {
		c.note(was.IgnoresUnknownKeys, "unknown keys in the request body are now %s", choose(is.IgnoresUnknownKeys, "ignored", "refused"))
	}
	values := c.values(request, "request body")
	values.ignoresUnknownKeys = is.IgnoresUnknownKeys
	values.compareContents(was.Content, is.Content)
}

func (c *comparison) compareResults(was, is *Result) {
	if added, removed := missingFrom(was.Statuses, is.Statuses), missingFrom(is.Statuses, was.Statuses); len(added)+len(removed) > 0 {
		c.note(len(added) > 0, "status changed from %s to %s", joined(was.Statuses), joined(is.Statuses))
	}
	byKey(was.Headers, is.Headers, func(before, after *Parameter) {
		switch {
		case after == nil:
			c.note(true, "response %s removed", before)
		case before == nil:
			c.note(false, "response %s added", after)
		default:
			if before.Required != after.Required {
				c.note(before.Required, "response %s is now %s", after, choose(after.Required, "always sent", "optional"))
			}
			c.values(response, "response "+after.String()).compare(before.Schema, after.Schema)
		}
	})
	for _, name := range missingFrom(is.Cookies, was.Cookies) {
		c.note(true, "response cookie %s removed", name)
	}
	for _, name := range missingFrom(was.Cookies, is.Cookies) {
		c.note(false, "response cookie %s added", name)
	}
	if hadBody, hasBody := was.Content != (Content{}), is.Content != (Content{}); hadBody != hasBody {
		c.note(hadBody, "response body %s", choose(hadBody, "removed", "added"))
	}
	c.values(response, "response body").compareContents(was.Content, is.Content)
}

// compareErrors takes a new error for compatible, since a client must expect errors that it does not know.
func (c *comparison) compareErrors(was, is []DefinedError) {
	find := func(list []DefinedError, code string) int {
		return slices.IndexFunc(list, func(defined DefinedError) bool { return defined.Code == code })
	}
	for _, after := range is {
		i := find(was, after.Code)
		if i < 0 {
			c.note(false, "error %s added", after.Code)
			continue
		}
		if was[i].Status != after.Status {
			c.note(true, "status of the error %s changed from %d to %d", after.Code, was[i].Status, after.Status)
		}
		c.values(response, "data of the error "+after.Code).compare(was[i].Data, after.Data)
	}
	for _, before := range was {
		if find(is, before.Code) < 0 {
			c.note(false, "error %s removed", before.Code)
		}
	}
}

func joined[T any](values []T) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprint(value)
	}
	return strings.Join(texts, ", ")
}
