// Package route declares a route once, for its server and its clients, so that a wrong type
// at either end does not compile. It does not import Echo.
//
// Declare routes with [New] and [NewSeq], beside their types in a package that both sides
// import. The server passes them to framework.HandleRoute and HandleSeqRoute, and a client
// to client.CallRoute and StreamRoute. If the server adds them to a group, put the group's
// prefix in the client's base URL.
package route

// Route is a route that takes an In and answers with one Out. The zero value is not
// usable: call [New].
type Route[In, Out any] struct{ pattern string }

// New declares a route with a pattern such as "GET /orders/{id}". A pattern or a type that
// cannot work panics where it is served, and is an error where it is called.
func New[In, Out any](pattern string) Route[In, Out] { return Route[In, Out]{pattern} }

// Pattern returns the method and the path, as they were declared.
func (r Route[In, Out]) Pattern() string { return r.pattern }

// Seq is a route that takes an In and answers with many items. The zero value is not
// usable: call [NewSeq].
type Seq[In, Item any] struct{ pattern string }

// NewSeq is [New] for a route that answers with many items.
func NewSeq[In, Item any](pattern string) Seq[In, Item] { return Seq[In, Item]{pattern} }

// Pattern returns the method and the path, as they were declared.
func (r Seq[In, Item]) Pattern() string { return r.pattern }

// Response marks the struct that embeds it as a status, headers and a body. It is the
// same type as framework.Response, which has the rules, for packages that clients import.
type Response struct{}
