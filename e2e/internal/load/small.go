//go:build !soak

package load

// The sizes for every run: enough to tell a store that fails, and no more.
const (
	// Readers stall on a list of LargeRows.
	Readers, LargeRows = 12, 400
	maxMiBPerReader    = 15
	// Scanners scan a table of ManyRows.
	Scanners, ManyRows = 24, 50_000
	// Probes is how many other calls are timed meanwhile.
	Probes = 20
	// LoggedMiB is how much is written to SQLite beside scans.
	LoggedMiB = 96
)
