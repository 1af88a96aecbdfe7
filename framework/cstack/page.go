package cstack

// Page is a part of a longer list. [Query.Page] makes one.
type Page[T any] struct {
	Items []T `json:"items"`
	// TotalCount is the length of the whole list. A procedure may leave it nil.
	TotalCount *int64   `json:"totalCount"`
	PageInfo   PageInfo `json:"pageInfo"`
}

// PageInfo says where in its list a [Page] stands.
type PageInfo struct {
	Limit *int64 `json:"limit"`
	// Offset is nil if the request had none.
	Offset          *int64 `json:"offset"`
	HasNextPage     bool   `json:"hasNextPage"`
	HasPreviousPage bool   `json:"hasPreviousPage"`
}

// PageInput is an argument by which a caller asks a procedure for a part of a
// list. Neither number is negative; how large they may be is the procedure's to say.
type PageInput struct {
	Limit  *int64 `json:"limit,omitzero"`
	Offset *int64 `json:"offset,omitzero"`
}
