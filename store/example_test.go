package store_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/store"
	shop "github.com/cratewire/cratewire/store/internal/testapi"
	"github.com/cratewire/cratewire/store/sqlite"
)

// openShop gives a migrated database in a folder that remove deletes.
func openShop(ctx context.Context) (db *store.DB, remove func()) {
	folder, err := os.MkdirTemp("", "shop")
	if err != nil {
		log.Fatal(err)
	}
	db, err = sqlite.Open(ctx, filepath.Join(folder, "shop.db"))
	if err != nil {
		log.Fatal(err)
	}
	if err := db.Migrate(ctx, shop.Migrations); err != nil {
		log.Fatal(err)
	}
	return db, func() {
		_ = db.Close()
		_ = os.RemoveAll(folder)
	}
}

// A procedure that makes a project, with the caller as its first member.
func ExampleDB_InTx() {
	caller := shop.Person{ID: 7}
	ctx := store.WithCaller(context.Background(), caller) // In a request, ctx has its caller.
	db, remove := openShop(ctx)
	defer remove()
	rows := shop.NewStore(db)

	err := db.InTx(ctx, func(ctx context.Context) error {
		project, err := rows.CreateProject(ctx, shop.CreateProjectInput{ID: 1, Slug: "roof"})
		if err != nil {
			return err
		}
		// Only a member may add members, and the project has none yet.
		first := shop.CreateMemberInput{ProjectID: project.ID, PersonID: caller.ID}
		_, err = rows.CreateMember(store.Unchecked(ctx), first)
		return err
	})
	fmt.Println(err)
	fmt.Println(rows.CountMembers(ctx))
	// Output:
	// <nil>
	// 1 <nil>
}

func ExampleDB_QueryRow() {
	ctx := store.Unchecked(context.Background())
	db, remove := openShop(ctx)
	defer remove()
	if _, err := shop.NewStore(db).CreateProject(ctx, shop.CreateProjectInput{Slug: "roof", Budget: 40}); err != nil {
		fmt.Println(err)
	}

	var total int64
	err := db.QueryRow(ctx, "SELECT sum(budget) FROM projects WHERE deleted_at IS NULL AND budget > $1", 10).Scan(&total)
	fmt.Println(total, err)
	// Output: 40 <nil>
}

// lowercaseSlugs changes how a project is created, and nothing else.
type lowercaseSlugs struct{ *shop.Store }

func (s lowercaseSlugs) CreateProject(ctx context.Context, input shop.CreateProjectInput) (shop.Project, error) {
	input.Slug = strings.ToLower(input.Slug)
	return s.Store.CreateProject(ctx, input)
}

// One route gets another behaviour.
func Example_override() {
	db, remove := openShop(context.Background())
	defer remove()
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(func(context.Context, *http.Request) (shop.Person, bool, error) {
		return shop.Person{ID: 7}, true, nil
	}))

	rows := shop.NewStore(db)
	service := rows.Service(procedures{rows})
	service.Projects = lowercaseSlugs{rows}
	shop.Register(api, service)

	request := httptest.NewRequest(http.MethodPost, "/projects", strings.NewReader(`{"id":1,"slug":"ROOF","budget":5}`))
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept", "application/json")
	response := httptest.NewRecorder()
	e.ServeHTTP(response, request)
	fmt.Println(response.Body)
	// Output: {"id":1,"slug":"roof","budget":5,"version":0}
}
