package listquery

import "slices"

// Row is what a request can name of a model in a package with the generated store.
type Row struct {
	// Fields and Relations are in the order in which a row is sent.
	Fields    []string
	Relations []Relation
	// ServerOnly names the other fields, which includeFields passes over.
	ServerOnly []string
	// Codec is the model's glue.PartCodec.
	Codec any
}

// Relation is one of a [Row].
type Relation struct {
	Name   string
	ToMany bool
	// To is a zero row. Go would refuse tables that refer to each other directly.
	To interface{ QueryFields() *Fields }
}

// WithoutStore returns what a hand-written store of the model can be asked.
func (f *Fields) WithoutStore() *Fields {
	return &Fields{Model: f.Model, Key: f.Key, Fields: f.Fields}
}

func (f *Fields) relation(name string) (Relation, bool) {
	if f.Row == nil {
		return Relation{}, false
	}
	i := slices.IndexFunc(f.Row.Relations, func(r Relation) bool { return r.Name == name })
	if i < 0 {
		return Relation{}, false
	}
	return f.Row.Relations[i], true
}
