package postgres

import (
	"context"
	"database/sql"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// Batch suits only results that pgx asks for in binary, as it does bytes, numbers and booleans.
func (p *postgres) Batch(ctx context.Context, conn *sql.Conn, batch engine.Batch) error {
	var pipeline pgx.Batch
	if batch.Begins {
		pipeline.Queue("BEGIN ISOLATION LEVEL READ COMMITTED")
	}
	if batch.Begins && p.pooled {
		pipeline.Queue(setNoJIT)
	}
	for i, statement := range batch.Statements {
		pipeline.Queue(statement.SQL, statement.Args...).Query(func(rows pgx.Rows) error {
			return readRows(rows, func(row engine.Row) error {
				batch.Read(i, row)
				return nil
			})
		})
	}
	return conn.Raw(func(driverConn any) error {
		return driverConn.(*stdlib.Conn).Conn().SendBatch(ctx, &pipeline).Close()
	})
}

// KeepAlive leaves a failure for the transaction's next statement to find.
func (*postgres) KeepAlive(conn *sql.Conn) {
	_ = conn.Raw(func(driverConn any) error {
		native := driverConn.(*stdlib.Conn).Conn().PgConn()
		if native.IsBusy() { // Rows are being read.
			return nil
		}
		ctx, cancel := context.WithTimeout(context.Background(), keepAliveTimeout)
		defer cancel()
		return native.Ping(ctx)
	})
}
