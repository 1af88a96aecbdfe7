package postgres

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/cratewire/cratewire/store/internal/engine"
)

// binaryFormat is one format, which the protocol applies to every argument or column.
var binaryFormat = []int16{pgx.BinaryFormatCode}

// Batch goes past pgx's own, which allocates more and chooses the formats of the results.
func (p *postgres) Batch(ctx context.Context, conn *sql.Conn, batch engine.Batch) error {
	var opening []engine.Statement
	if batch.Begins {
		opening = append(opening, engine.Statement{SQL: "BEGIN ISOLATION LEVEL READ COMMITTED"})
	}
	if batch.Begins && p.pooled {
		opening = append(opening, engine.Statement{SQL: setNoJIT})
	}
	return conn.Raw(func(driverConn any) error {
		native := driverConn.(*stdlib.Conn).Conn()
		var queued pgconn.Batch
		for _, statement := range slices.Concat(opening, batch.Statements) {
			if err := p.queue(ctx, native, &queued, statement); err != nil {
				return err
			}
		}
		results := native.PgConn().ExecBatch(ctx, &queued)
		current := &row{Failure: new(engine.Failure)}
		for i := -len(opening); results.NextResult(); i++ {
			rows := results.ResultReader()
			for rows.NextRow() {
				current.values = rows.Values()
				batch.Read(i, current)
			}
			_, _ = rows.Close() // Closing the results gives its error too.
		}
		return cmp.Or(results.Close(), current.Err())
	})
}

func (p *postgres) queue(ctx context.Context, conn *pgx.Conn, batch *pgconn.Batch, statement engine.Statement) error {
	args := make([][]byte, len(statement.Args))
	for i, arg := range statement.Args {
		switch arg := arg.(type) {
		case nil:
		case []byte:
			args[i] = arg
		case int64:
			args[i] = binary.BigEndian.AppendUint64(nil, uint64(arg))
		default:
			return fmt.Errorf("a batch cannot take a %T", arg)
		}
	}
	if p.config.DefaultQueryExecMode != pgx.QueryExecModeCacheStatement {
		batch.ExecParams(statement.SQL, args, nil, binaryFormat, binaryFormat)
		return nil
	}
	prepared, err := conn.Prepare(ctx, statement.SQL, statement.SQL) // only the first time
	if err == nil {
		batch.ExecStatement(prepared, args, binaryFormat, binaryFormat)
	}
	return err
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
