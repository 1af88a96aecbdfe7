//go:build soak

package load

// The sizes that docs/how-to/deploying.md reports.
const (
	Readers   = 60   // who stall
	LargeRows = 1000 // in their list
	Scanners  = 24
	ManyRows  = 1_000_000 // in the table that they scan
	Probes    = 300       // other calls that are timed meanwhile
	LoggedMiB = 1000      // written to SQLite beside scans

	maxMiBPerReader = 10
)
