package posts

import (
	"context"
	"errors"
	"net/http"

	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

// serveGORM uses prepared statements, no logger, and Preload for the authors.
func serveGORM(ctx context.Context, url string) (http.Handler, error) {
	db, err := gorm.Open(postgres.Open(url), &gorm.Config{PrepareStmt: true, Logger: logger.Discard})
	if err != nil {
		return nil, err
	}
	pool, err := db.DB()
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { pool.Close() })
	return serveHuma(byGORM{db}), nil
}

type byGORM struct{ db *gorm.DB }

func (b byGORM) visibleTo(ctx context.Context, reader int64) *gorm.DB {
	return b.db.WithContext(ctx).Where("published OR author_id = ?", reader)
}

func (b byGORM) get(ctx context.Context, in *getInput) (*Post, error) {
	var post Post
	err := b.visibleTo(ctx, in.Reader).Take(&post, in.ID).Error
	if errors.Is(err, gorm.ErrRecordNotFound) {
		return nil, nil
	}
	post.CreatedAt = post.CreatedAt.UTC()
	return &post, err
}

func (b byGORM) list(ctx context.Context, in *listInput) ([]Post, error) {
	query := b.visibleTo(ctx, in.Reader).Order("id").Limit(in.Limit)
	if in.Include != "" {
		query = query.Preload("Author")
	}
	posts := make([]Post, 0, in.Limit)
	err := query.Find(&posts).Error
	for i := range posts {
		posts[i].CreatedAt = posts[i].CreatedAt.UTC()
	}
	return posts, err
}
