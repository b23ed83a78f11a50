import 'reflect-metadata';
import { Controller, Get, Inject, Module, Scope } from '@nestjs/common';
import { NestFactory, REQUEST } from '@nestjs/core';
import { NodeAdapter } from '@nestjs/platform-node';
import { decorate, parameter, ready, Users } from './shared.mjs';

class UserController {
  constructor(request, users) {
    this.id = Number(request.params.id);
    this.users = users;
  }
  show() {
    return this.users.find(this.id);
  }
}
decorate(UserController, 'show', [Get(':id')], []);
decorate(
  UserController,
  undefined,
  [Controller({ path: 'users', scope: Scope.REQUEST }), parameter(0, Inject(REQUEST))],
  [Object, Users],
);

class AppModule {}
Module({ controllers: [UserController], providers: [Users] })(AppModule);

const app = await NestFactory.create(AppModule, new NodeAdapter(), { logger: false });
ready((await app.listen(0, '127.0.0.1')).address().port);
