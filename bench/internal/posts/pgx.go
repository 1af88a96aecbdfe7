package posts

import (
	"context"
	"errors"
	"net/http"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	postColumns = "p.id, p.slug, p.title, p.body, p.likes, p.published, p.author_id, p.created_at"
	visible     = " WHERE (p.published OR p.author_id = $1)"
	firstPage   = " ORDER BY p.id LIMIT $2"

	getSQL     = "SELECT " + postColumns + " FROM posts p" + visible + " AND p.id = $2"
	listSQL    = "SELECT " + postColumns + " FROM posts p" + visible + firstPage
	includeSQL = "SELECT " + postColumns + ", a.id, a.name, a.email FROM posts p JOIN authors a ON a.id = p.author_id" + visible + firstPage
)

func openPgx(ctx context.Context, url string) (*pgxpool.Pool, error) {
	pool, err := pgxpool.New(ctx, url)
	if err == nil {
		context.AfterFunc(ctx, pool.Close)
	}
	return pool, err
}

// servePgx uses pgxpool, with the rule written into the SQL and rows scanned by hand.
func servePgx(ctx context.Context, url string) (http.Handler, error) {
	pool, err := openPgx(ctx, url)
	return serveHuma(byHand{pool}), err
}

// byHand uses prepared statements, one join for the authors, and no reflection of its own.
type byHand struct{ pool *pgxpool.Pool }

func (p *Post) columns() []any {
	return []any{&p.ID, &p.Slug, &p.Title, &p.Body, &p.Likes, &p.Published, &p.AuthorID, &p.CreatedAt}
}

func (b byHand) get(ctx context.Context, in *getInput) (*Post, error) {
	var post Post
	err := b.pool.QueryRow(ctx, getSQL, in.Reader, in.ID).Scan(post.columns()...)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, nil
	}
	post.CreatedAt = post.CreatedAt.UTC()
	return &post, err
}

func (b byHand) list(ctx context.Context, in *listInput) ([]Post, error) {
	var post Post
	var author Author
	statement, columns := listSQL, post.columns()
	if in.Include != "" {
		statement, columns = includeSQL, append(columns, &author.ID, &author.Name, &author.Email)
	}
	rows, err := b.pool.Query(ctx, statement, in.Reader, in.Limit)
	if err != nil {
		return nil, err
	}
	posts := make([]Post, 0, in.Limit)
	_, err = pgx.ForEachRow(rows, columns, func() error {
		if in.Include != "" {
			post.Author = new(author)
		}
		post.CreatedAt = post.CreatedAt.UTC()
		posts = append(posts, post)
		return nil
	})
	return posts, err
}

// serveQueryAlone runs the statements of byHand, and passes over their rows unread.
func serveQueryAlone(ctx context.Context, url string) (http.Handler, error) {
	pool, err := openPgx(ctx, url)
	type query struct {
		statement string
		argument  int
		rows      int64
	}
	queries := map[string]query{
		Get().Call.Path:       {getSQL, gottenID, 1},
		List(false).Call.Path: {listSQL, pageLength, pageLength},
		List(true).Call.Path:  {includeSQL, pageLength, pageLength},
	}
	done := []byte("{}")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		q := queries[r.RequestURI]
		rows, _ := pool.Query(r.Context(), q.statement, readerID, q.argument) // Err has the error too.
		rows.Close()
		if rows.Err() != nil || rows.CommandTag().RowsAffected() != q.rows {
			w.WriteHeader(http.StatusInternalServerError)
		}
		_, _ = w.Write(done)
	}), err
}
