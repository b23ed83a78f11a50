import 'reflect-metadata';
import { createRequire } from 'node:module';
import { decorate, ENDINGS, parameter, ready, RESOURCES, Users } from './shared.mjs';

const { createExpressServer, Get, JsonController, Param, useContainer } = createRequire(import.meta.url)(
  'routing-controllers',
);

function defineResource(name) {
  class ResourceController {
    constructor(users) {
      this.users = users;
    }
  }
  for (const [method, ending] of Object.entries(ENDINGS)) {
    ResourceController.prototype[method] = function (id) {
      return this.users.find(id);
    };
    decorate(ResourceController, method, [Get(`/:id${ending}`), parameter(0, Param('id'))], [Number]);
  }
  JsonController(`/${name}`)(ResourceController);
  return ResourceController;
}

const users = new Users();
useContainer({ get: (type) => new type(users) });

const app = createExpressServer({ controllers: RESOURCES.map(defineResource) })
  .disable('etag')
  .disable('x-powered-by');
const server = app.listen(0, '127.0.0.1', () => ready(server.address().port));
