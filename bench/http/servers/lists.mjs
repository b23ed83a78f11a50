// The shapes of data that GET /articles answers with, each with the JSON Schema that Fastify gets for it.
import { decorateProperties } from './shared.mjs';

const LENGTH = 25;
const DEPTH = 6;

export class Author {
  id;
  name;
  passwordHash;
}

export class Article {
  id;
  title;
  views;
  published;
  createdAt;
  tags;
  author;
}

class Category {
  id;
  name;
  parent;
}

/** Takes class-transformer from the caller, since each framework must see the copy that it loads itself. */
export function decorateLists({ Exclude, Type }) {
  decorateProperties(Author, { passwordHash: [String, Exclude()] });
  decorateProperties(Article, { author: [Author, Type(() => Author)] });
}

const create = (type, fields) => Object.assign(new type(), fields);

function createArticle(index) {
  return create(Article, {
    id: 1000 + index,
    title: `How to route requests, part ${index}`,
    views: index * 137,
    published: index % 3 > 0,
    createdAt: new Date(Date.UTC(2024, 0, 1) + index * 98_765_432),
    tags: ['node', 'http', `topic-${index}`],
    author: create(Author, { id: index % 7, name: `Author ${index % 7}`, passwordHash: 'not for clients' }),
  });
}

function createAccentedArticle(index) {
  const article = createArticle(index);
  article.title = `"Déjà vu" à Zürich — naïve routes,\npart ${index}`;
  article.tags = ['café', '東京', `topic-${index}`];
  article.author.name = `Zoë "Z" Núñez ${index % 7}`;
  return article;
}

function createRow(index) {
  const { author, ...fields } = createArticle(index);
  return { ...fields, author: { id: author.id, name: author.name } };
}

function createSparseArticle(index) {
  const article = createArticle(index);
  if (index % 2 === 0) article.createdAt = null;
  if (index % 3 === 0) article.author = null;
  if (index % 4 === 0) article.tags = undefined;
  if (index % 5 === 0) article.views = undefined;
  return article;
}

function createCategory(index, depth = DEPTH) {
  const parent = depth > 1 ? createCategory(index, depth - 1) : undefined;
  return create(Category, { id: index * DEPTH + depth, name: `Category ${index}.${depth}`, parent });
}

const object = (properties) => ({ type: 'object', properties });

function describeArticle(nullable) {
  return object({
    id: { type: 'integer' },
    title: { type: 'string' },
    views: { type: 'integer' },
    published: { type: 'boolean' },
    createdAt: { type: 'string', format: 'date-time', nullable },
    tags: { type: 'array', items: { type: 'string' } },
    author: { ...object({ id: { type: 'integer' }, name: { type: 'string' } }), nullable },
  });
}

function describeCategory(depth) {
  const parent = depth > 1 ? { parent: describeCategory(depth - 1) } : {};
  return object({ id: { type: 'integer' }, name: { type: 'string' }, ...parent });
}

const SHAPES = {
  instances: [createArticle, describeArticle(false)],
  accents: [createAccentedArticle, describeArticle(false)],
  rows: [createRow, describeArticle(false)],
  nulls: [createSparseArticle, describeArticle(true)],
  deep: [createCategory, describeCategory(DEPTH)],
};

export function createList(shape, length = LENGTH) {
  const [createItem, items] = SHAPES[shape];
  return { list: Array.from({ length }, (_, index) => createItem(index)), schema: { type: 'array', items } };
}
