package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// listenPing is how long a listening connection may be silent before it is tried.
const listenPing = 30 * time.Second

// listen is an [outbox.Listen]. It has a connection of its own, beside those of the pool.
func (p *postgres) listen(ctx context.Context, channel string, wake func()) error {
	conn, err := pgx.ConnectConfig(ctx, p.config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for {
		// To listen again changes nothing, and shows that the connection works.
		if err := listenOn(ctx, conn, channel); err != nil {
			return err
		}
		if err := wakeUntilSilent(ctx, conn, wake); err != nil {
			return err
		}
	}
}

func listenOn(ctx context.Context, conn *pgx.Conn, channel string) error {
	ctx, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	_, err := conn.Exec(ctx, "LISTEN "+pgx.Identifier{channel}.Sanitize())
	return err
}

func wakeUntilSilent(ctx context.Context, conn *pgx.Conn, wake func()) error {
	for {
		wake()
		waiting, cancel := context.WithTimeout(ctx, listenPing)
		_, err := conn.WaitForNotification(waiting)
		isSilent := waiting.Err() != nil
		cancel()
		if isSilent {
			return ctx.Err()
		}
		if err != nil {
			return err
		}
	}
}
