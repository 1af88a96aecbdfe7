package framework

import "github.com/cratewire/cratewire/framework/route"

// Response lets a handler's result carry a status and headers beside its body. Embed it in
// the struct that the handler returns. The client fills the same struct, and OpenAPI
// describes it. In a package that clients import, embed [route.Response]: it is the same
// type, and does not link Echo.
//
// The struct's exported fields, and those of structs that it embeds, may be these:
//   - An int tagged `status:"200,201"` holds one of the listed statuses, which are from 200
//     to 399. Zero means the first. It replaces [WithStatus].
//   - A field tagged `header:"Location"` may have any type that a header of an input can
//     have. It is not sent if it is zero, unless its tag ends in ",required"; a pointer can
//     send a zero. A time is sent as an HTTP date. A slice is a line for each item, after
//     any that middleware set, and the client also splits lines at commas outside quotes,
//     since a proxy may join them.
//   - A *http.Cookie tagged `cookie:"session"` is sent under that name, unless it is nil.
//   - Body is anything that [Handle] can send, or an iter.Seq2[T, error] as for
//     [HandleSeq]. Without a Body the default status is 204.
//
// Any other field panics at registration. A status that is not listed, a header with a line
// break and a cookie that is not valid are each logged and answered 500. If the handler
// returns an error, none of these fields is sent. In a signed response, only some headers
// are signed: see docs/reference/envelope.md.
type Response = route.Response
