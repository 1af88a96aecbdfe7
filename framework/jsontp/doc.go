// Package jsontp speaks jsontp 1.0, a protocol with the meaning of HTTP in
// which each request and response is one JSON object on a TCP connection.
//
// A [Server] wraps any [net/http.Handler], so the same routes,
// guards and limits serve both protocols. A [Transport] lets any
// [net/http.Client], and so the typed client, call jsontp:// URLs.
//
// A message holds its whole body, so neither side streams. docs/reference/jsontp.md lists
// the limits, and what this package does where the specification is silent.
package jsontp
