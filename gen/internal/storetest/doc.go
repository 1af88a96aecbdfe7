// Package storetest tests the generated store as a security boundary. It has no code
// but its tests.
//
// They draw schemas, generate and build one server for them, and send it random
// requests. SQLite and PostgreSQL must both answer as a plain evaluator in memory
// does, which shares no code with the generator or the store. For a longer run:
//
//	RAPID_SEED=7 go test ./gen/internal/storetest -schemas 12 -rounds 30
package storetest
