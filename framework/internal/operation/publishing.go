package operation

// Publishing is what the OpenAPI document and the admin page say of a route. None of it
// changes how a request is served.
type Publishing struct {
	TagNames []string
	// TagDoc describes a tag that generated code chose.
	TagDoc string
	// Summary is empty unless an option gave one.
	Summary string
	// IsHidden and IsAdmin each leave the route out of the document, unless it is asked for.
	IsHidden, IsAdmin bool
	// Group is the path prefix of the group that has the route.
	Group string
	// SchemaPath is the path of a generated route as its .cstack schema has it.
	SchemaPath string

	// The rest is what a handler does that its types do not show.

	// RefusesAnonymous says that an anonymous caller gets nothing, although not with
	// the 401 of [Access].
	RefusesAnonymous bool
	// RequestHeaders adds to the input's headers, or says more of them.
	RequestHeaders []Header
	// ResponseHeaders come with a success.
	ResponseHeaders []Header
	ErrorStatuses   []ErrorStatus
}

// Header is one whose value is text.
type Header struct {
	Name, Doc string
	Required  bool
}

// ErrorStatus is the status of an error, with a sentence on when it is sent.
type ErrorStatus struct {
	Status int
	Doc    string
}

// IsForCallersOnly reports whether an anonymous request is of no use.
func (i *Info) IsForCallersOnly() bool { return i.Access.NeedsCaller || i.RefusesAnonymous }
