// Package outbox keeps audit rows and events.
package outbox
