import blog, { token } from '../../examples/blog/src/app';
import { listen } from '../support/serve';

const served = blog.then(listen);
const headers = { authorization: `Bearer ${token}` };

test('a post is created, read, changed and deleted', async () => {
  const { ask, json } = await served;
  const created = await ask('/users/2/posts', { headers, json: { slug: 'second', title: 'Second', userId: 1 } });
  expect(created).toMatchObject({ status: 201, headers: { location: '/users/2/posts/second' } });
  const post = { userId: 2, slug: 'second', title: 'Second', text: '', draft: false };
  expect(await json('/users/2/posts/second')).toEqual(post);
  expect(await json('/users/2/posts')).toEqual([post]);

  await ask('/users/2/posts/second', { method: 'PATCH', headers, json: { draft: true } });
  expect(await json('/users/2/posts?draft=false')).toEqual([]);
  expect(await json('/users/2/posts?draft=true')).toEqual([{ ...post, draft: true }]);

  expect((await ask('/users/2/posts/second', { method: 'DELETE', headers })).status).toBe(204);
  expect((await ask('/users/2/posts/second')).status).toBe(404);
});

test('writing needs the token and a valid body', async () => {
  const { ask, json } = await served;
  expect(await ask('/users/1/posts', { json: {} })).toMatchObject({
    status: 401,
    headers: { 'www-authenticate': 'Bearer' },
  });
  const create = (body: object) => json('/users/1/posts', { headers, json: body });
  expect(await create({ slug: 'No Slug', title: 'A' })).toMatchObject({ code: 422, issues: [{ path: 'slug' }] });
  expect(await create({ slug: 'hello-world', title: 'A' })).toMatchObject({ code: 409 });
  expect(await json('/users/1/posts/hello-world', { method: 'PATCH', headers, json: { title: null } })).toMatchObject({
    code: 422,
  });
});
