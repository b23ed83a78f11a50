import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Article, Author, createList, decorateLists } from './lists.mjs';
import { createZodOrder, decorateOrder, Order } from './orders.mjs';
import {
  ASSETS,
  confirm,
  CORS,
  decorate,
  decorateProperties,
  ENDINGS,
  parameter,
  ready,
  RESOURCES,
  Sessions,
  summary,
  Tickets,
  Users,
} from './shared.mjs';

// The decorators, tsyringe and the two class libraries keep their state in modules, so all come from the build's own copy.
const requireFromBuild = createRequire(join(process.env.ROUTEMARK_DIST, 'index.js'));
const { Body, ConstructorParam, discoverControllers, fromConnect, Get, Post, QueryParam, Returns, RouteGroup } =
  requireFromBuild('./index.js');
const { createParamDecorator, createRouteDecorator, etag, file, HttpError, RouteParam, Use } =
  requireFromBuild('./index.js');
const { container, Lifecycle, scoped } = requireFromBuild('tsyringe');
const [work, variant] = process.argv.slice(2);

container.registerSingleton(Users);

function defineResource(name) {
  class ResourceController {
    constructor(id, users) {
      this.id = id;
      this.users = users;
    }
  }
  for (const [method, ending] of Object.entries(ENDINGS)) {
    ResourceController.prototype[method] = function () {
      return this.users.find(this.id);
    };
    decorate(ResourceController, method, [Get(`/{id}${ending}`)], []);
  }
  Object.defineProperty(ResourceController, 'name', { value: `${name}Controller` });
  decorate(
    ResourceController,
    undefined,
    [RouteGroup(`/${name}`), parameter(0, ConstructorParam('id'))],
    [Number, Users],
  );
  return ResourceController;
}

function defineList(shape, decorators = []) {
  decorateLists(requireFromBuild('class-transformer'));
  const { list } = createList(shape);
  class ArticleController {
    list() {
      return list;
    }
  }
  decorate(ArticleController, 'list', [Get('/articles'), ...decorators], []);
  return ArticleController;
}

function defineDeclaredList() {
  const { Expose } = requireFromBuild('class-transformer');
  decorateProperties(Author, { id: [Number, Expose()], name: [String, Expose()] });
  decorateProperties(Article, {
    id: [Number, Expose()],
    title: [String, Expose()],
    views: [Number, Expose()],
    published: [Boolean, Expose()],
    createdAt: [Date, Expose()],
    tags: [Array, Expose()],
  });
  return defineList('instances', [Returns([Article])]);
}

function defineOrders(body) {
  class OrderController {
    create(order) {
      return confirm(order);
    }
  }
  decorate(OrderController, 'create', [Post('/orders'), parameter(0, body)], [Order]);
  return OrderController;
}

function defineValidated() {
  decorateOrder(requireFromBuild('class-transformer'), requireFromBuild('class-validator'), variant);
  return defineOrders(Body());
}

function defineFiles() {
  class AssetController {
    show(name) {
      return file(name, { root: ASSETS });
    }
  }
  decorate(AssetController, 'show', [Get('/assets/{name:.+}'), parameter(0, RouteParam('name'))], [String]);
  return AssetController;
}

function defineUpload() {
  class UploadController {
    async create(ctx) {
      const seen = { title: '', bytes: 0 };
      for await (const part of ctx.parts()) {
        if (part.stream) for await (const chunk of part.stream) seen.bytes += chunk.length;
        else seen.title = part.value;
      }
      return seen;
    }
  }
  decorate(UploadController, 'create', [Post('/uploads')], [Object]);
  return UploadController;
}

function defineGuard(lifecycle) {
  class SignedIn {
    constructor(sessions) {
      this.sessions = sessions;
    }
    async handle(ctx, next) {
      ctx.state.user = await this.sessions.readUser(ctx.header('authorization'));
      if (!ctx.state.user) throw new HttpError(401);
      return next();
    }
  }
  container.register(Sessions, Sessions, { lifecycle });
  decorate(SignedIn, undefined, [], [Sessions]);
  return SignedIn;
}

function defineGuarded() {
  const CurrentUser = createParamDecorator((ctx) => ctx.state.user);
  class TicketController {
    constructor(users) {
      this.users = users;
    }
    show(user) {
      return this.users.find(user.id);
    }
  }
  decorate(TicketController, 'show', [Get('/tickets/{id}'), parameter(0, CurrentUser())], [Object]);
  decorate(TicketController, undefined, [Use(defineGuard(Lifecycle.ContainerScoped))], [Users]);
  return TicketController;
}

function defineLoaded() {
  const hasRole = (ctx, next) => {
    if (Roles.get(ctx).includes(ctx.state.user.role)) return next();
    throw new HttpError(403);
  };
  const Roles = createRouteDecorator('roles', { middleware: hasRole });
  container.registerSingleton(Tickets);
  class TicketController {
    constructor(ticket) {
      this.ticket = ticket;
    }
    show() {
      return this.ticket;
    }
  }
  decorate(TicketController, 'show', [Roles('admin', 'agent'), Get('/tickets/{id::int}')], []);
  const ticket = parameter(0, ConstructorParam('id', { load: [Tickets, 'find'] }));
  decorate(TicketController, undefined, [Use(defineGuard(Lifecycle.Singleton)), ticket], [Object]);
  return TicketController;
}

function defineUnchecked() {
  class OrderController {
    async create(ctx) {
      return summary(await ctx.body(), ctx.state.first, ctx.state.second);
    }
  }
  const middleware = [
    async (ctx, next) => {
      ctx.state.first = 1;
      await next();
    },
    async (ctx, next) => {
      ctx.state.second = 2;
      await next();
    },
  ];
  decorate(OrderController, 'create', [Post('/orders', { middleware })], [Object]);
  return OrderController;
}

function defineScoped(registrations) {
  class Session extends Users {
    isUsed = false;
    find(id) {
      if (this.isUsed) throw new Error('Two requests share a scoped service');
      this.isUsed = true;
      return super.find(id);
    }
  }
  decorate(Session, undefined, [scoped(Lifecycle.ContainerScoped)], []);
  for (let count = 1; count < Number(registrations); count++) container.registerSingleton(class Service {});

  class SessionController {
    constructor(id, session) {
      this.id = id;
      this.session = session;
    }
    show() {
      return this.session.find(this.id);
    }
  }
  decorate(SessionController, 'show', [Get('/sessions/{id}')], []);
  decorate(SessionController, undefined, [parameter(0, ConstructorParam('id'))], [Number, Session]);
  return SessionController;
}

function defineSearch() {
  class SearchController {
    search(term, page, exact) {
      return { term, page, exact };
    }
  }
  const values = ['term', 'page', 'exact'].map((name, index) => parameter(index, QueryParam(name)));
  decorate(SearchController, 'search', [Get('/search'), ...values], [String, Number, Boolean]);
  return SearchController;
}

const CONTROLLERS = {
  list: defineList,
  returns: defineDeclaredList,
  conditional: () => defineList('instances'),
  validate: defineValidated,
  zod: async () => defineOrders(Body(await createZodOrder())),
  file: defineFiles,
  upload: defineUpload,
  guarded: defineGuarded,
  loaded: defineLoaded,
  post: defineUnchecked,
  scoped: defineScoped,
  query: defineSearch,
};
const controllers = RESOURCES.map(defineResource);
if (work in CONTROLLERS) controllers.push(await CONTROLLERS[work](variant));

const app = await discoverControllers(controllers);
if (work === 'guarded') {
  const log = { replies: 0 };
  app.onResponse((ctx, { status }) => {
    if (status === 200) log.replies++;
  });
}
if (work === 'conditional') app.use(etag());
if (work === 'stack') {
  const { default: helmet } = await import('helmet');
  const { default: cors } = await import('cors');
  app.use(fromConnect(helmet()));
  app.use(fromConnect(cors(CORS)));
}

// A CPU profile is written only on an orderly exit.
process.on('SIGTERM', () => process.exit());
const server = globalThis.Bun?.serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }) ?? (await app.listen(0));
ready(server.port);
