// Package testrpc has the schema of package testlists with transport rpc, and more procedures.
package testrpc

//go:generate go run ../../../../cmd/cratewire gen --store --out . --package testrpc testrpc.cstack
