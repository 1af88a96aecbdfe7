package cstack

// Page is a part of a longer list. [Query.Page] makes one.
type Page[T any] struct {
	Items []T `json:"items"`
	// TotalCount is the length of the whole list. A procedure may leave it nil.
	TotalCount *int64   `json:"totalCount"`
	PageInfo   PageInfo `json:"pageInfo"`
}

// PageInfo says where in its list a [Page] is.
type PageInfo struct {
	Limit *int64 `json:"limit"`
	// Offset is nil if the request had none.
	Offset          *int64 `json:"offset"`
	HasNextPage     bool   `json:"hasNextPage"`
	HasPreviousPage bool   `json:"hasPreviousPage"`
}

// PageInput is an argument by which a caller asks a procedure for a part of a
// list. A number is nil if it was not sent, and a negative one is answered 422. How
// large they may be is for the procedure to decide.
type PageInput struct {
	Limit  *int64 `json:"limit,omitzero"`
	Offset *int64 `json:"offset,omitzero"`
}
