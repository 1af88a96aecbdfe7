package client

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/internal/shape"
)

// expected is what a call makes of a response.
type expected struct {
	// output is nil unless the result embeds framework.Response.
	output *binding.Output
	// body is the shape of the content.
	body *shape.Shape
}

func expect(result *shape.Shape) (expected, error) {
	output, err := binding.OutputFor(result)
	e := expected{output: output, body: result}
	if output != nil {
		e.body = output.Body
	}
	return e, err
}

// isResult reports whether a response with this status is a result: any 2xx, and a redirect
// that the result's type lists.
func (e expected) isResult(status int) bool {
	return status/100 == 2 || e.output != nil && slices.Contains(e.output.Statuses, status)
}

// read fills result. It reports isOpen if that is yet to read the body, and then ends the call itself.
func (c *call) read(response *http.Response, result reflect.Value) (isOpen bool, err error) {
	body := result.Addr().Interface()
	if output := c.expected.output; output != nil {
		fields := output.Struct(result)
		if err := output.Read(fields, response); err != nil {
			return false, err
		}
		body = output.BodyIn(fields)
	}
	switch kind := c.expected.body.Kind; {
	case kind == shape.Reader && hasContent(response):
		reflect.ValueOf(body).Elem().Set(reflect.ValueOf(rawBody{response.Body, c}))
		return true, nil
	case kind == shape.Sequence && c.expected.output != nil:
		c.setSequence(response, reflect.ValueOf(body).Elem())
		return true, nil
	}
	return false, c.readResult(response, body)
}

// setSequence makes target, an iter.Seq2[T, error], yield the items of a response once.
func (c *call) setSequence(response *http.Response, target reflect.Value) {
	var isSpent atomic.Bool
	target.Set(reflect.MakeFunc(target.Type(), func(arguments []reflect.Value) []reflect.Value {
		var err error
		item := reflect.New(c.expected.body.Elem.Type).Elem()
		yield := func() bool { return arguments[0].Call([]reflect.Value{item, reflect.ValueOf(&err).Elem()})[0].Bool() }
		if isSpent.Swap(true) {
			err = fmt.Errorf("%s: the response's items can be ranged over only once", c.pattern)
			yield()
			return nil
		}
		defer c.end()
		defer response.Body.Close()
		if failure := c.readItems(response, item, yield); failure != nil {
			item.SetZero()
			err = c.explain(failure)
			yield()
		}
		return nil
	}))
}
