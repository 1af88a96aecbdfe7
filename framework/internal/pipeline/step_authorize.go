package pipeline

// authorize runs the route's own check of the caller, before a single value is read.
func authorize(route *Route, next Handler) Handler {
	if route.config.Authorize == nil {
		return next
	}
	authorized := route.config.Authorize(route, next)
	return func(x *Exchange) error {
		err := authorized(x)
		if err != nil && x.content.isWaiting() {
			x.content.body.Skip(x.writer, x.Request, &x.content.requestType.limit)
		}
		return err
	}
}
