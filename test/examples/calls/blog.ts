import assert from 'node:assert/strict';
import blog, { token } from '../src/app';
import { createClient } from './api';
import { callEveryRoute } from './serve';

const POSTS = '/users/{userId}/posts';
const POST = '/users/{userId}/posts/{slug}';
const user = { path: { userId: 2 } };
const params = { path: { userId: 2, slug: 'second' } };

async function call(baseUrl: string) {
  const api = createClient({ baseUrl, headers: { authorization: `Bearer ${token}` } });
  const post = { userId: 2, slug: 'second', title: 'Second', text: '', draft: false };

  // `text` and `draft` have defaults, and so has the query's `draft`.
  const created = await api.POST(POSTS, { params: user, body: { slug: 'second', title: 'Second' } });
  assert.deepEqual([created.response.status, created.data], [201, post]);
  assert.deepEqual((await api.GET(POSTS, { params: user })).data, [post]);
  assert.equal((await api.GET(POST, { params })).data?.title, 'Second');

  assert.equal((await api.PATCH(POST, { params, body: { draft: true } })).data?.draft, true);
  const drafts = await api.GET(POSTS, { params: { ...user, query: { draft: true } } });
  assert.equal(drafts.data?.[0]?.slug, 'second');

  const invalid = await api.POST(POSTS, { params: user, body: { slug: 'No Slug', title: 'A' } });
  assert.equal(invalid.error?.code, 422);
  assert.equal((await createClient({ baseUrl }).DELETE(POST, { params })).error?.code, 401);
  assert.equal((await api.DELETE(POST, { params })).response.status, 204);
  assert.equal((await api.GET(POST, { params })).error?.message, 'User 2 has no post "second"');
}

export async function wrongCalls(api: ReturnType<typeof createClient>) {
  // @ts-expect-error no such path
  await api.GET('/posts');
  // @ts-expect-error no such method on this path
  await api.PUT(POST, { params });
  // @ts-expect-error the slug is missing
  await api.GET(POST, { params: user });
  // @ts-expect-error the id is a number
  await api.GET(POSTS, { params: { path: { userId: 'two' } } });
  // @ts-expect-error draft is a boolean
  await api.GET(POSTS, { params: { ...user, query: { draft: 'yes' } } });
  // @ts-expect-error the body is missing
  await api.POST(POSTS, { params: user });
  // @ts-expect-error the title is missing
  await api.POST(POSTS, { params: user, body: { slug: 'second' } });
  // @ts-expect-error a title is never null
  await api.PATCH(POST, { params, body: { title: null } });
  // @ts-expect-error a post has no author
  console.log((await api.GET(POST, { params })).data?.author);
  // @ts-expect-error the call may have failed
  console.log((await api.GET(POST, { params })).data.title);
}

void blog.then((app) => callEveryRoute(app, call));
