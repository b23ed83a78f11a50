import { routerOf } from '../../support/router';
import { thrownBy } from '../../support/serve';

const read = (path: string, target: string) => routerOf([path]).match('GET', target)?.params ?? null;
const UUID = '550e8400-e29b-41d4-a716-446655440000';

test.each([
  ['{v::int}', ['0', '007'], ['-1', '1.5', 'a']],
  ['{v::float}', ['1.5'], ['1', '.5', '-1.5']],
  ['{v::number}', ['1', '-1.5'], ['1.', '1e3']],
  ['{v::uuid4}', [UUID, UUID.toUpperCase()], [UUID.slice(1)]],
  ['{v::uuid}', [UUID, UUID.toUpperCase()], [`${UUID}0`]],
  ['{v::slug}', ['a', 'a-b-1'], ['-a', 'a--b', 'A']],
  ['{v::md5}', ['aF'.repeat(16)], ['a'.repeat(31), 'g'.repeat(32)]],
  ['{v::sha1}', ['aF'.repeat(20)], ['a'.repeat(32)]],
  ['{v::domain}', ['example.com', 'a-b.c.org'], ['localhost', '-a.com']],
  ['[[d:v]]', ['123'], ['1a']],
  ['[[w:v]]', ['aB1'], ['a-b', 'a_b']],
  ['[[s:v]]', ['a-B-1'], ['a_b']],
  ['[[v]]', ['a-B-1'], ['a_b', 'a.b']],
  ['[[a:v]]', ['aB'], ['a1']],
  ['[[h:v]]', ['ff00AA'], ['fg']],
  ['[[...v]]', ['a', 'a/b/c'], ['']],
  ['{v:\\p{L}+}', ['héé'], ['h1']],
  ['{v:^a|b$}', ['a', 'b'], ['ab']],
  ['{v:(?!new)\\w+}', ['old'], ['new']],
])('/%s', (pattern, taken, refused) => {
  expect(taken.map((value) => read(`/${pattern}`, encodeURI(`/${value}`)))).toEqual(taken.map((v) => ({ v })));
  expect(refused.filter((value) => read(`/${pattern}`, `/${value}`))).toEqual([]);
});

test.each([
  ['id', ['1', '123'], ['a']],
  ['any', ['any/path/here'], ['']],
  ['alpha', ['Hello'], ['a1']],
  ['alnum', ['Hello123'], ['a-1']],
  ['year', ['2024', '1995'], ['3024', '24']],
  ['month', ['01', '12'], ['1', '13']],
  ['day', ['01', '31'], ['00', '32']],
  ['locale', ['en', 'fr_FR'], ['EN', 'en-US']],
  ['version', ['1.0', 'v2.1.3'], ['v', '1.']],
  ['date', ['2024-12-25'], ['2024-1-1']],
])('[%s] is the type of that name', (name, taken, refused) => {
  for (const path of [`/[${name}]`, `/{${name}::${name}}`]) {
    expect([...taken, ...refused].filter((value) => read(path, `/${value}`))).toEqual(taken);
  }
});

test.each([
  ['/path[/optional-part/{with-attribute}]', '/path', {}],
  ['/path[/optional-part/{with-attribute}]', '/path/optional-part/x', { 'with-attribute': 'x' }],
  ['/path-of/my-route/{attribute}/with-attribute', '/path-of/my-route/a/with-attribute', { attribute: 'a' }],
  ['/path/{attributeName:\\d+}', '/path/1', { attributeName: '1' }],
  ['/hello/[name]', '/hello/John', { name: 'John' }],
  ['/[slug]', '/a--b', { slug: 'a--b' }],
  ['/[uuid]', `/${UUID.toUpperCase()}`, null],
  ['/posts/[?page]', '/posts', {}],
  ['/posts/[?page]', '/posts/2', { page: '2' }],
  ['/blog/[year]/[month]/[slug]', '/blog/2024/03/new', { year: '2024', month: '03', slug: 'new' }],
  ['/users/[id:\\d+]', '/users/x', null],
  ['/api/[path:.*]', '/api', { path: '' }],
  ['/api/[version:v\\d+]/users', '/api/v2/users', { version: 'v2' }],
  ['/products/[sku:[A-Z]{3}-\\d{4}]', '/products/ABC-1234', { sku: 'ABC-1234' }],
  ['/files/[name]/[format:pdf|doc|txt]', '/files/a/doc', { name: 'a', format: 'doc' }],
  ['/files/[name]/[format:pdf|doc|txt]', '/files/a/docx', null],
  ['/posts/[?category:tech|news|blog]', '/posts/news', { category: 'news' }],
  ['/archive/[date:\\d{4}-\\d{2}-\\d{2}]', '/archive/2024-12-25', { date: '2024-12-25' }],
  ['/users/:id/:tab?', '/users/7', { id: '7' }],
  ['/{base}...{head}', '/a...b...c', { base: 'a...b', head: 'c' }],
])('%s reads %s', (path, target, params) => expect(read(path, target)).toEqual(params));

test('the types option adds types', () => {
  const router = routerOf(['/a/{v::sku}', '/b/[sku]'], { types: { sku: /[A-Z]{3}/ } });
  expect(['/a/ABC', '/b/ABC', '/a/abc', '/b/abc'].map((path) => router.isValid(path))).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('a PatternError has a caret under the column, and the fix', () => {
  const { message } = thrownBy(() => routerOf(['/users/{id::itn}']).compile());
  expect(message).toContain('Unknown type "itn"\n  /users/{id::itn}\n         ^\nDid you mean "id" or "int"?');
});

// With backtracking, each of these would outlast the test's timeout many times over.
test.each([
  ['/{x}-{y}-{z}.csv', `/${'-'.repeat(8000)}`],
  ['/{x::slug}-{y::slug}-{z::int}', `/${'a-'.repeat(4000)}`],
  ['/{x:.+}/{y:.+}/{z:.+}/end', '/a'.repeat(4000)],
  ['/{x:(a+)+b}', `/${'a'.repeat(8000)}`],
])('%s refuses hostile text', (path, target) => expect(read(path, target)).toBeNull());
