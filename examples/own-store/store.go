package main

import (
	"context"
	"database/sql"
	"errors"

	_ "modernc.org/sqlite"

	"github.com/cratewire/cratewire/examples/own-store/shelf"
	"github.com/cratewire/cratewire/framework/cstack"
)

// store is both shelf.BookStore and shelf.Procedures.
type store struct{ db *sql.DB }

// openStore returns an empty store in memory.
func openStore() (store, error) {
	db, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		return store{}, err
	}
	db.SetMaxOpenConns(1) // each connection would have a database of its own
	_, err = db.Exec(`CREATE TABLE books (id INTEGER PRIMARY KEY, title TEXT NOT NULL, year INTEGER)`)
	return store{db}, err
}

func (s store) GetBook(ctx context.Context, id int64) (book shelf.Book, err error) {
	err = s.db.QueryRowContext(ctx, `SELECT id, title, year FROM books WHERE id = ?`, id).
		Scan(&book.ID, &book.Title, &book.Year)
	if errors.Is(err, sql.ErrNoRows) {
		return book, cstack.ErrNotFound
	}
	return book, err
}

func (s store) ListBooks(ctx context.Context, query shelf.BookQuery) ([]shelf.Book, error) {
	var args []any
	bind := func(value any) string {
		args = append(args, value)
		return "?"
	}
	statement := `SELECT id, title, year FROM books WHERE ` + query.WhereSQL(bind) +
		` ORDER BY ` + query.OrderSQL() + ` LIMIT ` + bind(query.Limit()) + ` OFFSET ` + bind(query.Offset())
	rows, err := s.db.QueryContext(ctx, statement, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()

	var books []shelf.Book
	for rows.Next() {
		var book shelf.Book
		if err := rows.Scan(&book.ID, &book.Title, &book.Year); err != nil {
			return nil, err
		}
		books = append(books, book)
	}
	return books, rows.Err()
}

func (s store) CreateBook(ctx context.Context, input shelf.CreateBookInput) (book shelf.Book, err error) {
	err = s.db.QueryRowContext(ctx, `INSERT INTO books (title, year) VALUES (?, ?) RETURNING id, title, year`, input.Title, input.Year).
		Scan(&book.ID, &book.Title, &book.Year)
	return book, err
}

func (s store) CountBooks(ctx context.Context) (count int64, err error) {
	err = s.db.QueryRowContext(ctx, `SELECT count(*) FROM books`).Scan(&count)
	return count, err
}
