import type { Context } from '../http/context';
import { ChildScope, type ScopeServices } from './child-scope';

/** The services of one request. */
export class RequestScope extends ChildScope {
  readonly ctx: Context;

  constructor(services: ScopeServices, ctx: Context) {
    super(services);
    this.ctx = ctx;
  }

  getContext(): Context {
    return this.ctx;
  }
}
