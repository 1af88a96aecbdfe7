package operation

// Publishing is what options say of a route for the OpenAPI document alone.
type Publishing struct{}
