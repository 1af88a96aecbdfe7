package pipeline

import "net/http"

// chooseResponseType weighs Accept. It comes first, so that every later error is
// sent in the chosen type.
func chooseResponseType(route *Route, next Handler) Handler {
	op := route.Operation
	return func(x *Exchange) error {
		choice, err := op.Offers.Response(x.Request.Header)
		if err != nil {
			if err.Status == http.StatusNotAcceptable {
				op.Counters.NotAcceptable.Add(1)
			}
			return err
		}
		x.responseType = &route.responseTypes[choice.Index]
		return next(x)
	}
}
