import 'reflect-metadata';
import { createRequire } from 'node:module';
import { decorate, parameter, ready, Users } from './shared.mjs';

const { createExpressServer, Get, JsonController, Param, useContainer } = createRequire(import.meta.url)(
  'routing-controllers',
);

class UserController {
  constructor(users) {
    this.users = users;
  }
  show(id) {
    return this.users.find(id);
  }
}
decorate(UserController, 'show', [Get('/:id'), parameter(0, Param('id'))], [Number]);
JsonController('/users')(UserController);

const users = new Users();
useContainer({ get: (type) => new type(users) });

const app = createExpressServer({ controllers: [UserController] })
  .disable('etag')
  .disable('x-powered-by');
const server = app.listen(0, '127.0.0.1', () => ready(server.address().port));
