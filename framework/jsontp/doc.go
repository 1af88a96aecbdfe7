// Package jsontp speaks jsontp 1.0, a protocol with the meaning of HTTP in
// which each request and response is one JSON object on a TCP connection.
//
// A [Server] wraps any [net/http.Handler], so the same routes,
// middleware and limits serve both protocols. A [Transport] lets any
// [net/http.Client], and so the typed client, call jsontp:// URLs.
//
// A message holds its whole body, so neither side streams. docs/reference/jsontp.md says
// what this package does where the specification is unclear, and e2e/interop/jsontp.mjs is
// a client on a bare socket.
package jsontp
