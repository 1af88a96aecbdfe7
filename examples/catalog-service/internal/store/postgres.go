package store

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
)

const (
	postgresConnections    = 16
	postgresConnectTimeout = 3 * time.Second
	postgresTimeout        = 5 * time.Second
)

func openPostgres(ctx context.Context, location string) (*Store, error) {
	config, err := parsePostgresURL(location)
	if err != nil {
		return nil, err
	}
	// One replica migrates. The others ask each second, for ten minutes.
	locker, err := lock.NewPostgresSessionLocker(lock.WithLockTimeout(1, 600))
	if err != nil {
		return nil, err
	}
	db := newPool(stdlib.GetConnector(*config), postgresConnections)
	db.SetConnMaxLifetime(30 * time.Minute) // Follows a change of address.
	if err := checkEncoding(ctx, db.DB); err != nil {
		_ = db.Close()
		return nil, err
	}
	return &Store{reader: db, writer: db, dialect: dialect{
		name:         goose.DialectPostgres,
		migrations:   "migrations/postgres",
		gooseOptions: []goose.ProviderOption{goose.WithSessionLocker(locker)},
		timeout:      postgresTimeout,
		placeholder:  func(position int) string { return "$" + strconv.Itoa(position) },
		forUpdate:    " FOR UPDATE",
		// A seeding that was cut short has used up ids.
		beforeSeeding: "ALTER TABLE products ALTER id RESTART",
		isOutage:      isPostgresOutage,
		// A unique violation, or a deadlock, which only rivals for two skus can cause.
		isTaken: func(err error) bool { return hasSQLState(err, "23505", "40P01") },
	}}, nil
}

func parsePostgresURL(location string) (*pgx.ConnConfig, error) {
	// Part of such a password would be taken for a host, and quoted in errors.
	_, rest, _ := strings.Cut(location, "://")
	if at := strings.LastIndex(rest, "@"); at >= 0 && strings.ContainsAny(rest[:at], "@/") {
		return nil, errors.New("the URL is ambiguous: in a user or a password, write @ as %40 and / as %2F")
	}
	config, err := pgx.ParseConfig(location)
	if failure, ok := errors.AsType[*pgconn.ParseConfigError](err); ok {
		failure.ConnString = "the URL" // pgx does not promise to mask every password.
	}
	if err != nil {
		return nil, err
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, postgresConnectTimeout)
	return config, nil
}

// checkEncoding refuses a database that would lose text, or count it in bytes.
func checkEncoding(ctx context.Context, db *sql.DB) error {
	var encoding string
	if err := db.QueryRowContext(ctx, "SHOW server_encoding").Scan(&encoding); err != nil {
		return err
	}
	if encoding != "UTF8" {
		return fmt.Errorf("the database has the encoding %s: create it with ENCODING 'UTF8'", encoding)
	}
	return nil
}

func isPostgresOutage(err error) bool {
	_, cannotConnect := errors.AsType[*pgconn.ConnectError](err)
	_, isNetwork := errors.AsType[net.Error](err)
	return cannotConnect || isNetwork ||
		errors.Is(err, driver.ErrBadConn) || errors.Is(err, pgconn.ErrConnClosed) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		// A lost connection, a lack of resources, a shutdown, or a primary that became a standby.
		hasSQLState(err, "08", "53", "57", "25006")
}

// hasSQLState reports whether err has any of the states, or classes of state.
func hasSQLState(err error, states ...string) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.ContainsFunc(states, func(state string) bool { return strings.HasPrefix(failure.Code, state) })
}
