import 'reflect-metadata';
import {
  Body,
  ClassSerializerInterceptor,
  Controller,
  Get,
  HttpCode,
  Inject,
  Module,
  Param,
  ParseIntPipe,
  Post,
  Scope,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory, REQUEST } from '@nestjs/core';
import { NodeAdapter } from '@nestjs/platform-node';
import transformer from 'class-transformer';
import validator from 'class-validator';
import { createList, decorateLists } from './lists.mjs';
import { decorateOrder, Order } from './orders.mjs';
import { confirm, decorate, ENDINGS, parameter, ready, RESOURCES, Users } from './shared.mjs';

const [work, variant] = process.argv.slice(2);

function defineResource(path) {
  class ResourceController {
    constructor(users) {
      this.users = users;
    }
  }
  for (const [method, ending] of Object.entries(ENDINGS)) {
    ResourceController.prototype[method] = function (id) {
      return this.users.find(id);
    };
    decorate(ResourceController, method, [Get(`:id${ending}`), parameter(0, Param('id', ParseIntPipe))], [Number]);
  }
  decorate(ResourceController, undefined, [Controller(path)], [Users]);
  return ResourceController;
}

function defineScopedResource(path) {
  class ResourceController {
    constructor(request, users) {
      this.id = Number(request.params.id);
      this.users = users;
    }
  }
  for (const [method, ending] of Object.entries(ENDINGS)) {
    ResourceController.prototype[method] = function () {
      return this.users.find(this.id);
    };
    decorate(ResourceController, method, [Get(`:id${ending}`)], []);
  }
  const decorators = [Controller({ path, scope: Scope.REQUEST }), parameter(0, Inject(REQUEST))];
  decorate(ResourceController, undefined, decorators, [Object, Users]);
  return ResourceController;
}

function defineList(shape) {
  decorateLists(transformer);
  const { list } = createList(shape);
  class ArticleController {
    list() {
      return list;
    }
  }
  decorate(ArticleController, 'list', [Get(), UseInterceptors(ClassSerializerInterceptor)], []);
  decorate(ArticleController, undefined, [Controller('articles')], []);
  return ArticleController;
}

function defineValidated() {
  decorateOrder(transformer, validator);
  class OrderController {
    create(order) {
      return confirm(order);
    }
  }
  // As in routemark, the handler gets instances without undeclared keys.
  const pipe = new ValidationPipe({ transform: true, whitelist: true });
  decorate(OrderController, 'create', [Post(), HttpCode(200), parameter(0, Body(pipe))], [Order]);
  decorate(OrderController, undefined, [Controller('orders')], []);
  return OrderController;
}

const controllers = RESOURCES.map(variant === 'request-scoped' ? defineScopedResource : defineResource);
if (work === 'list') controllers.push(defineList(variant));
if (work === 'validate') controllers.push(defineValidated());

class AppModule {}
Module({ controllers, providers: [Users] })(AppModule);

const app = await NestFactory.create(AppModule, new NodeAdapter(), { logger: ['error'] });
ready((await app.listen(0, '127.0.0.1')).address().port);
