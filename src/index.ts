/// <reference types="node" preserve="true" />
// The types of handlers and middleware are completed there.
import './engine/http/chain';
import './preset';
import { loadAllUnderJest } from './engine/support/slot';

export { fromConnect } from './features/express/from-connect';
export { fromExpress } from './features/express/from-express';
export type { Server } from './engine/transports/node/listen';
export type { App } from './core/app/app';
export { createApp, discoverControllers } from './core/discover';
export type { AppOptions } from './core/app/options';
export type { Host, Plugin, RouteInfo } from './core/app/seam';
export { construct } from './features/construct/construct';
export { constructorParams } from './core/controllers/constructors/order';
export {
  createRouteDecorator,
  type RouteMark,
  type RouteMarker,
  type RouteMarkOptions,
} from './features/route-decorators/create-route-decorator';
export { OnStart, OnStop } from './core/decorators/hooks';
export { Delete, Get, Head, Options, Patch, Post, Put, Route, RouteGroup, Upgrade, Use } from './core/decorators/route';
export type { GroupDecorator, RouteDecorator } from './core/decorators/route';
export type { ValueOptions } from './engine/declarations/value-options';
export { Returns } from './core/decorators/returns';
export {
  Body,
  ConstructorParam,
  createParamDecorator,
  Header,
  Query,
  QueryParam,
  RouteParam,
  type ValueDecorator,
} from './core/decorators/values';
export {
  HttpError,
  MatchError,
  MethodNotAllowedError,
  RouteNotFoundError,
  type Issue,
} from './engine/errors/http-errors';
export {
  GeneratorError,
  PatternError,
  RouteConflictError,
  RouteNotRegisteredError,
} from './engine/errors/route-errors';
export { RouterError } from './engine/errors/router-error';
export type { Next } from './engine/http/chain';
export { Context, type CookieOptions, type State } from './engine/http/context';
export { etag, precondition } from './features/conditions/conditions';
export { accepts } from './features/negotiation/accepts';
export { file } from './features/files/file';
export type { FileOptions } from './features/files/resolve-file';
export type { Html } from './engine/http/response/html';
export { html, raw } from './features/html/html';
export type { Logger } from './engine/support/logger';
export { json, redirect, Reply, text } from './engine/http/response/reply';
export { respond, type Responded } from './features/respond/respond';
export { sse } from './features/sse/sse';
export type { ServerSentEvent } from './features/sse/event-stream';
export { ClassFinder } from './core/finder/class-finder';
export type { RouteLocator } from './core/finder/locator';
export type { Mount } from './core/finder/mount';
export type { GroupFields, RouteFields, RouteOptions, UpgradeOptions } from './engine/route/fields';
export type { Handler, Middleware } from './engine/route/handler';
export { RouteBuilder } from './features/route-builder/route-builder';
export type { Group } from './core/table/route-list';
export { RouteRecord } from './engine/route/route-record';
export type {
  GenerateOptions,
  KeptParams,
  RouteName,
  RouteTypes,
  UrlArguments,
  UrlParams,
  UrlTarget,
} from './engine/route/route-types';
export { Router, type RouterOptions } from './core/table/router';
export type { RouteMatch } from './core/table/matcher/scan';

loadAllUnderJest();
