//go:build !soak

package load

// The sizes for every run: enough to tell a store that fails, and no more.
const (
	Readers   = 12  // who stall
	LargeRows = 400 // in their list
	Scanners  = 24
	ManyRows  = 50_000 // in the table that they scan
	Probes    = 10     // other calls that are timed meanwhile
	LoggedMiB = 96     // written to SQLite beside scans

	maxMiBPerReader = 15
)
