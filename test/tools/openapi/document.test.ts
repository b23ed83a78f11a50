import {
  Body,
  createApp,
  Get,
  Header,
  Post,
  Query,
  QueryParam,
  RouteParam,
  Use,
  type AppOptions,
  type Next,
  type RouteFields,
} from 'routemark';
import { openApi } from 'routemark/openapi';
import { Expose, Transform, Type } from 'class-transformer';
import {
  Allow,
  ArrayMaxSize,
  IsArray,
  IsCreditCard,
  IsEmail,
  IsEnum,
  IsInt,
  IsObject,
  IsOptional,
  Matches,
  Min,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import * as v from 'valibot';
import { z } from 'zod';
import { controller, project } from '../../support/project';
import { recorder } from '../../support/serve';
import { validateOpenApi } from '../../support/validate-openapi';

const INFO = { title: 'Shop', version: '1' };

/** Every document of these tests must be valid, and log what it lists as left out. */
async function documentOf(options: AppOptions, routes: RouteFields[] = []): Promise<any> {
  const { logs, logger } = recorder();
  const app = await createApp({ logger, ...options });
  app.router.add(...routes.map((route) => ({ handler: () => 1, ...route })));
  const document = openApi(app, INFO);
  expect(await validateOpenApi(document)).toEqual({ valid: true });
  expect(logs.warn).toEqual((document['x-routemark-warnings'] ?? []).map((each) => `OpenAPI: ${each}`));
  return JSON.parse(JSON.stringify(document));
}

test('path, query and header parameters', async () => {
  class Tenant {
    @Header('X-Tenant') tenant!: string;
    handle(_ctx: unknown, next: Next) {
      return next();
    }
  }
  class Items {
    @QueryParam() size: number = 20;
    @Use(Tenant)
    @Get('/items/{id}/{format:csv|json}')
    list(
      @RouteParam('id') _id: number,
      @QueryParam('tags', { type: [String], optional: true }) _tags: string[],
      @QueryParam('since') _since: Date,
      @QueryParam('sort', { schema: z.enum(['up', 'down']).default('up') }) _sort: string,
    ) {}
  }
  const { parameters, operationId } = (await documentOf({ controllers: Items })).paths['/items/{id}/{format}'].get;
  expect(operationId).toBe('Items.list');
  expect(parameters.map(({ name, in: place, required, schema }: any) => [name, place, required, schema])).toEqual([
    ['id', 'path', true, { type: 'number' }],
    ['format', 'path', true, { type: 'string', pattern: '^(?:csv|json)$' }],
    ['X-Tenant', 'header', true, { type: 'string' }],
    ['size', 'query', false, { type: 'number', default: 20 }],
    ['tags', 'query', false, { type: 'array', items: { type: 'string' } }],
    ['since', 'query', true, { type: 'string', format: 'date-time' }],
    ['sort', 'query', false, { type: 'string', enum: ['up', 'down'], default: 'up' }],
  ]);
});

test('optional parts are separate paths, hosts are servers, and the openapi field has the last word', async () => {
  const responses = {
    201: { description: 'Made', content: { 'application/json': { schema: z.object({ id: z.number() }) } } },
  };
  const { paths } = await documentOf({}, [
    { name: 'café', path: '/café[/{page::int}]', method: 'GET', host: '{tenant}.a.test:81' },
    { path: '/new', method: 'POST', openapi: { summary: 'Make', tags: ['items'], responses } },
    { path: '/hidden', method: 'GET', openapi: false },
  ]);
  expect(Object.keys(paths).sort()).toEqual(['/caf%C3%A9', '/caf%C3%A9/{page}', '/new']);
  expect(paths['/caf%C3%A9/{page}'].get).toMatchObject({
    operationId: 'café',
    parameters: [{ name: 'page', schema: { type: 'integer', pattern: '^\\d+$' } }],
    servers: [{ url: '//{tenant}.a.test:81', variables: { tenant: { default: 'tenant' } } }],
  });
  expect(paths['/caf%C3%A9'].get.operationId).toBe('café_2');
  expect(paths['/new'].post).toMatchObject({ summary: 'Make', tags: ['items'] });
  expect(Object.keys(paths['/new'].post.responses)).toEqual(['201', 'default']);
  expect(paths['/new'].post.responses[201].content['application/json'].schema.properties).toEqual({
    id: { type: 'number' },
  });
});

test('bodies from classes and from schemas, recursive ones too', async () => {
  enum Size {
    small,
    large,
  }
  class Line {
    @Min(1) @IsInt() count!: number;
    @IsEnum(Size) size: Size = Size.small;
    @Type(() => Line) parts?: Line[];
  }
  class Order {
    @Expose({ name: 'e_mail' }) @IsEmail() email!: string;
    @IsOptional() @IsEmail({}, { each: true }) copies?: string[];
    @ArrayMaxSize(9) @ValidateNested() @Type(() => Line) lines!: Line[];
  }
  class Upload {
    @Type(() => File) file!: File;
  }
  const Node: z.ZodType = z.object({
    name: z.string(),
    get children() {
      return z.array(Node);
    },
  });
  class Bodies {
    @Post('/orders') order(@Body() _order: Order) {}
    @Post('/uploads') upload(@Body(Upload, { optional: true }) _upload: Upload) {}
    @Post('/trees') tree(@Body(Node) _tree: unknown) {}
    @Post('/forests') forest(@Body(z.array(Node)) _trees: unknown) {}
  }
  const {
    paths,
    components: { schemas },
  } = await documentOf({ controllers: Bodies });
  const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
  const resolve = (schema: any) => (schema.$ref ? schemas[schema.$ref.split('/').pop()] : schema);
  const bodyOf = (path: string) => resolve(paths[path].post.requestBody.content['application/json'].schema);

  expect(bodyOf('/orders')).toEqual({
    type: 'object',
    properties: {
      e_mail: { type: 'string', format: 'email' },
      copies: { type: ['array', 'null'], items: { type: 'string', format: 'email' } },
      lines: { type: 'array', items: ref('Line'), maxItems: 9 },
    },
    required: ['e_mail', 'lines'],
  });
  expect(schemas.Line.properties).toEqual({
    count: { type: 'integer', minimum: 1 },
    size: { type: 'number', enum: [0, 1], default: 0 },
    parts: { type: ['array', 'null'], items: ref('Line') },
  });
  expect(paths['/uploads'].post.requestBody).toEqual({
    required: false,
    content: { 'multipart/form-data': { schema: ref('Upload') } },
  });
  for (const tree of [bodyOf('/trees'), resolve(bodyOf('/forests').items)]) {
    expect(resolve(tree.properties.children.items).required).toEqual(['name', 'children']);
  }
});

test('what OpenAPI cannot express is reported', async () => {
  class Card {
    @IsCreditCard() number!: string;
  }
  class Odd {
    @Post('/card') card(@Body() _card: Card, @Header('Authorization') _token: string) {}
    @Post('/valibot') valibot(@Body(v.object({})) _body: unknown) {}
  }
  const document = await documentOf({ controllers: Odd }, [
    { path: '/u/{id::int}', method: 'GET' },
    { path: '/u/{name}', method: 'GET|PUT|PURGE' },
    { path: '/files/[[...path]]' },
    { path: '/c/{code}', method: 'GET', requirements: { code: /[a-z]+/i } },
  ]);
  expect(document['x-routemark-warnings'].sort()).toEqual([
    'ANY /files/[[...path]]: "path" may span segments, and is described as one.',
    'ANY /files/[[...path]]: it takes every method, and is listed for GET, POST, PUT, PATCH, DELETE.',
    'GET /c/{code}: the pattern of "code" ignores case, and is left out.',
    'GET|PUT|PURGE /u/{name}: GET /u/{id} is left out, as a higher-ranked route has that template.',
    'GET|PUT|PURGE /u/{name}: its parameters take the names of /u/{id}, which is the same template.',
    'GET|PUT|PURGE /u/{name}: the method PURGE is left out.',
    'POST /card: the header Authorization is left out, as it cannot be a parameter.',
    'POST /card: the rule isCreditCard of Card.number is left out.',
    'POST /valibot: the schema of the body is left out: it does not offer Standard JSON Schema.',
  ]);
  expect(document.paths['/u/{id}'].put.parameters[0].name).toBe('id');
});

test('a cached app has the same document once it is preloaded, and says so before', async () => {
  const options = {
    cwd: project({ 'c/a.ts': controller('A', '/a') }),
    controllers: 'c',
    cache: 'cache.json',
    logger: recorder().logger,
  };
  const cold = openApi(await createApp(options), INFO, { servers: [{ url: '/v1' }] });
  const cached = await createApp(options);
  expect(() => openApi(cached, INFO)).toThrow('await app.preload()');
  await cached.preload();
  expect(cold).toEqual({ ...openApi(cached, INFO), servers: [{ url: '/v1' }] });
});

describe('the fields of a class', () => {
  class Tag {
    name = '';
  }
  const tag = { $ref: '#/components/schemas/Tag' };
  const oneOrMany = { anyOf: [tag, { type: 'array', items: tag }] };
  const orNull = (schema: object) => ({ anyOf: [schema, { type: 'null' }] });

  function bodyDocument(type: new () => object, options: AppOptions = {}) {
    class Inbox {
      @Post('/') take(@Body(type) _body: unknown) {}
    }
    return documentOf({ controllers: Inbox, ...options });
  }

  test('of a body may be bytes, unchecked data, lists of lists or of no known type', async () => {
    class Mixed {
      @Type(() => Buffer) bytes!: Buffer;
      @ArrayMaxSize(2) @IsObject({ each: true }) @Type(() => Object) rows!: object[];
      @IsArray({ each: true }) @Type(() => Tag) grid!: Tag[][];
      @Type(() => Tag) tags: unknown;
      @Allow() anything: unknown;
      @Matches(/a/) @Matches(/b/) both!: string;
    }
    // `tags` takes one or many, which the start warns of.
    const { schemas } = (await bodyDocument(Mixed, { ignoreWarnings: ['WARN_TYPE_MISMATCH'] })).components;
    const plain = { $ref: '#/components/schemas/PlainValue' };
    expect(schemas.Mixed.properties).toEqual({
      bytes: { type: ['string', 'array', 'null'], items: { type: 'integer', minimum: 0, maximum: 255 } },
      rows: { type: 'array', maxItems: 2, items: { type: 'object' } },
      grid: { type: 'array', items: { type: 'array', items: tag } },
      tags: orNull(oneOrMany),
      anything: orNull(plain),
      both: { type: 'string', pattern: 'b', allOf: [{ pattern: 'a' }] },
    });
    expect(schemas.PlainValue).toEqual({ not: { type: 'object' }, items: plain });
  });

  test('keep their rules under a @ValidateIf that does what @IsOptional does, and under no other', async () => {
    class Form {
      @ValidateIf((form) => form.age !== null && form.age !== undefined) @Min(1) age?: number;
      @ValidateIf((form) => form.age !== null && form.age !== undefined) @Min(1) height?: number;
      @ValidateIf((form) => form.owner.isAdult) @Min(1) limit?: number;
      @Matches(/a{b/) code!: string;
    }
    const document = await bodyDocument(Form);
    expect(document.components.schemas.Form.properties.age).toEqual({ type: ['number', 'null'], minimum: 1 });
    expect(document['x-routemark-warnings']).toEqual([
      'POST /: the rules of Form.height hold only under its @ValidateIf, and are left out.',
      'POST /: the rules of Form.limit hold only under its @ValidateIf, and are left out.',
      'POST /: the rule matches of Form.code is left out.',
    ]);
  });

  test('of a reply may be one or many, tagged, or transformed', async () => {
    class Post {
      @Type(() => Tag) tags: unknown;
      @Type(() => Tag, { discriminator: { property: 'kind', subTypes: [{ name: 'tag', value: Tag }] } }) topic!: Tag;
      @Transform(({ value }) => value.length) words!: string;
    }
    const document = await documentOf({}, [{ path: '/', method: 'GET', returns: Post }]);
    expect(document.components.schemas.Post.properties).toEqual({
      tags: orNull(oneOrMany),
      topic: {
        oneOf: [{ allOf: [tag, { type: 'object', properties: { kind: { const: 'tag' } }, required: ['kind'] }] }],
      },
      words: {},
    });
    expect(document['x-routemark-warnings']).toEqual([expect.stringContaining('Post.words has a @Transform')]);
  });
});

test('a parameter whose transform refuses JSON is text, and one whose schema must be awaited is required', async () => {
  class Filter {
    @Transform(({ value }) => new URL(value).host) site!: string;
  }
  const later = z.unknown().refine(async () => Promise.reject(new Error('The database is down')));
  class Search {
    @Get('/') find(@Query() _filter: Filter, @QueryParam('name', { schema: later }) _name: unknown) {}
  }
  const { parameters } = (await documentOf({ controllers: Search })).paths['/'].get;
  expect(parameters).toMatchObject([
    { name: 'site', schema: { type: 'string' } },
    { name: 'name', required: true },
  ]);
});
