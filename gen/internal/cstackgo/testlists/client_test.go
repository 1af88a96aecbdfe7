package testlists

import (
	"context"
	"errors"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/internal/testenv"
)

var asAnn = client.WithHeader("Caller", "1")

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestTheClientReadsSelections(t *testing.T) {
	h := serve(t)
	for _, mediaType := range []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON} {
		c, ctx := h.client(client.WithHeader("Accept", mediaType)), t.Context()
		query := PostQuery{}.Where(PostFieldLikes.Eq(5)).OrderBy(PostFieldAuthor.By(UserFieldName.Desc()))
		page := must(c.ListPosts(ctx, query.Select(PostFieldID).Select(PostFieldAuthor.Select(UserFieldName), PostFieldAuthor)))
		equal(t, page.Items, []Post{{ID: 2, Tags: []string{}, Author: &User{Name: "ann"}}, {ID: 5, Tags: []string{}}})
		equal(t, *page.TotalCount, 2)

		users := must(c.ListUsers(ctx, UserQuery{}.Select(UserFieldName)))
		equal(t, users, []User{{Name: "ann"}, {Name: "bob"}})

		comments := must(glue.Collect(c.ListComments(ctx, CommentQuery{}.Select(CommentFieldID, CommentFieldReplies.Select(CommentFieldNot)))))
		equal(t, comments, []Comment{{ID: 1, Replies: []Comment{{Not: "no"}}}, {ID: 2, Replies: []Comment{}}})

		comment := must(c.GetCommentWith(ctx, 1, cstack.Select(CommentFieldPost.Select(PostFieldAuthor))))
		equal(t, *comment.Post.Author, User{ID: 1, Name: "ann", Listed: true})

		found := must(c.Search(ctx, PostQuery{}.Where(PostFieldID.Eq(4))))
		equal(t, found[0].Author.Name, "bob")
	}
}

func TestTheManualsQuery(t *testing.T) {
	c, ctx := serve(t).client(), t.Context()
	query := PostQuery{}.
		Where(cstack.Or(PostFieldLikes.Gte(5), PostFieldAuthor.Is(UserFieldName.Eq("bob")))).
		OrderBy(PostFieldAuthor.By(UserFieldName.Desc())).
		Select(PostFieldID, PostFieldTitle, PostFieldAuthor.Select(UserFieldName))
	page, err := c.ListPosts(ctx, query.WithLimit(10))
	equal(t, must(page, err).Items[0], Post{ID: 4, Title: "a", Tags: []string{}, Author: &User{Name: "bob"}})
	post, err := c.GetPostWith(ctx, 1, cstack.Select(PostFieldAuthor, PostFieldComments))
	equal(t, must(post, err).Comments, []Comment{{ID: 1, Not: "yes", PostID: 1}})
}

func TestGoCodeReachesServerOnlyFields(t *testing.T) {
	rows := newStore(t)
	query := UserQuery{}.Where(UserFieldPassword.Eq("hunter2"), UserFieldWatched.Some(PostFieldID.Eq(4))).Select(UserFieldWatched)
	users := must(rows.ListUsers(t.Context(), query))
	equal(t, len(users[0].Watched), 1)
	equal(t, string(must(codecs.JSON().Append(nil, users))), `[{"id":2,"name":"bob","listed":true}]`)

	err := UpdateUserInput{Password: codecs.Some("far too long")}.Validate()
	if err == nil || !strings.Contains(err.Error(), "password") {
		t.Errorf("got %v", err)
	}
}

func TestTheClientWritesCrateStacksFormsWhereItCan(t *testing.T) {
	one, titled := PostFieldID.Eq(1), PostFieldTitle.Eq("a, b")
	for want, filter := range map[string]cstack.Filter[Post]{
		"id=1&title=a, b":                      cstack.And(one, titled),
		"author.posts.every.id__in=1,2":        PostFieldAuthor.Is(UserFieldPosts.Every(PostFieldID.In(1, 2))),
		"or=id=1|title=a, b":                   cstack.Or(one, titled),
		"where=not(id=1,(id=2|id=3))":          cstack.Not(one, PostFieldID.In(2, 3)),
		"where=comments.some(id=1,not__eq=no)": PostFieldComments.Some(CommentFieldID.Eq(1), CommentFieldNot.Eq("no")),
	} {
		values := must(PostQuery{}.Where(filter).MarshalQuery())
		equal(t, must(url.QueryUnescape(values.Encode())), want)
	}
}

func TestWhatCannotBeSentIsTheClientsError(t *testing.T) {
	h := serve(t)
	deep := PostFieldID.Eq(1)
	for range 33 {
		deep = cstack.Not(deep)
	}
	for want, filter := range map[string]cstack.Filter[Post]{
		"cannot say the value of title": cstack.Not(PostFieldTitle.Eq("a)|id=2")),
		"without a filter in it":        cstack.Or[Post](),
		"cannot be the name of a field": cstack.Not(cstack.Field[Post, int64]("id=1|id").Eq(2)),
		"32 levels":                     deep,
	} {
		_, err := h.client().ListPosts(t.Context(), PostQuery{}.Where(filter))
		if _, isRemote := errors.AsType[*apierror.Error](err); err == nil || isRemote || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, query := range []PostQuery{
		PostQuery{}.Where(PostFieldAuthor.Is()), PostQuery{}.Select(PostFieldID), PostQuery{}.OrderBy(PostFieldAuthor.By(UserFieldID.Asc())),
	} {
		if _, err := h.client().Search(t.Context(), query); err == nil || !strings.Contains(err.Error(), "a FindMany argument has no") {
			t.Errorf("got %v", err)
		}
	}
}

func drawFilters[M any](t *rapid.T, depth int, draw func(*rapid.T, int) cstack.Filter[M]) []cstack.Filter[M] {
	filters := make([]cstack.Filter[M], rapid.SampledFrom([]int{1, 2, 2, 1, 3, 0}).Draw(t, "terms"))
	for i := range filters {
		filters[i] = draw(t, depth+1)
	}
	return filters
}

func drawPostFilter(t *rapid.T, depth int) cstack.Filter[Post] {
	title := rapid.SampledFrom([]string{"a", "a", "b", "(c", "b, (c)", "x|y", " a", "", "a=b"})
	number := rapid.Int64Range(1, 5)
	kinds := []func() cstack.Filter[Post]{
		func() cstack.Filter[Post] { return PostFieldLikes.In(rapid.SliceOfN(number, 1, 3).Draw(t, "likes")...) },
		func() cstack.Filter[Post] { return PostFieldID.Lt(number.Draw(t, "id")) },
		func() cstack.Filter[Post] { return PostFieldTitle.Contains(title.Draw(t, "title")) },
		func() cstack.Filter[Post] { return PostFieldTitle.In(rapid.SliceOfN(title, 1, 2).Draw(t, "titles")...) },
		func() cstack.Filter[Post] { return cstack.And(drawFilters(t, depth, drawPostFilter)...) },
		func() cstack.Filter[Post] { return cstack.Or(drawFilters(t, depth, drawPostFilter)...) },
		func() cstack.Filter[Post] { return cstack.Not(drawFilters(t, depth, drawPostFilter)...) },
		func() cstack.Filter[Post] { return PostFieldAuthor.Is(drawFilters(t, depth, drawUserFilter)...) },
	}
	if depth >= 3 {
		kinds = kinds[:4]
	}
	slices.Reverse(kinds) // rapid favours the first.
	return rapid.SampledFrom(kinds).Draw(t, "kind")()
}

func drawUserFilter(t *rapid.T, depth int) cstack.Filter[User] {
	quantifiers := []func(...cstack.Filter[Post]) cstack.Filter[User]{UserFieldPosts.Some, UserFieldPosts.Every, UserFieldPosts.None}
	return rapid.SampledFrom(quantifiers).Draw(t, "quantifier")(drawFilters(t, depth, drawPostFilter)...)
}

// sameRows fails unless a query string means what its query does.
func sameRows(t rapid.TB, rows *Store, query PostQuery, values url.Values) {
	var received PostQuery
	if err := received.UnmarshalQuery(values); err != nil {
		t.Fatalf("%v: %v", values, err)
	}
	want, _, wantErr := rows.ListPosts(context.Background(), query)
	got, _, err := rows.ListPosts(context.Background(), received)
	if err != nil || wantErr != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("%v gives %v, %v, want %v, %v", values, got, err, want, wantErr)
	}
}

func TestAQueryIsSentAsItIsOrNotAtAll(t *testing.T) {
	testenv.SeedProperties()
	rows := newStore(t)
	sent := 0
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			query := PostQuery{}.Where(drawPostFilter(t, 0))
			if values, err := query.MarshalQuery(); err == nil {
				sent++
				sameRows(t, rows, query, values)
			}
		}
	})
	if sent < 200 {
		t.Errorf("only %d queries could be sent", sent)
	}
}

func FuzzWhere(f *testing.F) {
	for _, seed := range []string{
		"title=a,(likes=1|likes__in=5)", " not ( title__contains = (c ) ", "not(not(id=1)|id=2", "id=1)",
		"author(name=ann|posts.none())", "comments.every(not__eq=no,parent.where__isNull=true)|author.posts.some.id__gt=2",
	} {
		f.Add(seed)
	}
	rows := newStore(f)
	f.Fuzz(func(t *testing.T, where string) {
		var query PostQuery
		if err := query.UnmarshalQuery(url.Values{"where": {where}}); err != nil {
			equal(t, apierror.CodeOf(err), apierror.CodeBadRequest)
			return
		}
		values, err := query.MarshalQuery()
		if err != nil {
			t.Fatal(err)
		}
		sameRows(t, rows, query, values)
	})
}
