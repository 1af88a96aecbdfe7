package framework

import "github.com/cratewire/cratewire/framework/route"

// Response marks a result as a status, headers and a body. Embed it in the struct that a
// handler returns; a client fills the same struct, and OpenAPI describes it. A package that
// clients import embeds [route.Response], the same type, and so links no Echo.
//
// The struct's exported fields, and those of structs that it embeds, are these:
//   - An int tagged `status:"200,201"` lists the statuses, from 200 to 399, and replaces
//     [WithStatus]. Zero means the first.
//   - A field tagged `header:"Location"` has any type that a header of an input can have. It is
//     not sent if it is zero, unless its tag ends in ",required"; a pointer can send a zero. A
//     time is an HTTP date, and a slice a line for each item.
//   - A *http.Cookie tagged `cookie:"session"` is sent under that name, unless it is nil.
//   - Body is anything that [Handle] can send, or an iter.Seq2[T, error] as for [HandleSeq].
//     Without one the default status is 204.
//
// Any other panics at registration. A status that is not listed, a header with a line break
// and a cookie that is not valid are each logged and answered 500.
type Response = route.Response
