import { createRequire } from 'node:module';
import { ConstructorParam, discoverControllers, Get, Post } from '../../../dist/index.js';
import { decorate, ready, summary, Users } from './shared.mjs';

createRequire(import.meta.url)('../../../node_modules/tsyringe').container.registerSingleton(Users);

class UserController {
  constructor(id, users) {
    this.id = id;
    this.users = users;
  }
  show() {
    return this.users.find(this.id);
  }
}
ConstructorParam('id')(UserController, undefined, 0);
decorate(UserController, undefined, [], [Number, Users]);
decorate(UserController, 'show', [Get('/users/{id}')], []);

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

const app = await discoverControllers([UserController, OrderController]);
ready((await app.listen(0)).port);
