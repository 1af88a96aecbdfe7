// Package seal keeps part of package wire for the packages under codecs.
package seal

// Key is the argument of wire's Decoder.Internal. No other package can make one.
type Key struct{ _ struct{} }
