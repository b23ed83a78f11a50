import { FetchExchange } from '../adapters/fetch/fetch-exchange';
import type { RoutePlan } from '../controllers/planner';
import { Context } from '../http/context';
import { tokenName } from '../injection/signature';
import type { Router } from '../routing/router';
import { getMessage } from '../support/thrown';
import { isFromRoute } from '../values/text-value';
import type { ValuePlan } from '../values/value-plan';

/** One thing that a controller is given. */
export interface Argument {
  readonly name: string;
  /** `route`, `query`, `header`, `body`, `service`, or `nothing` for a parameter that keeps its default. */
  readonly from: string;
  /** Converted. Headers and bodies are not known here. */
  readonly value?: unknown;
  /** What the request would be answered with, as a 400. */
  readonly error?: string;
}

const FROM = { ConstructorParam: 'route', RouteParam: 'route', QueryParam: 'query', Header: 'header', Body: 'body' };

/** What the constructor gets, in order, and the properties that are set after it. No handler runs. */
export async function explainArguments(
  { handler: { instance } }: RoutePlan,
  router: Router,
  params: Record<string, string>,
  query: string,
): Promise<{ constructorArguments: Argument[]; properties: Argument[] }> {
  const exchange = new FetchExchange(new Request(`http://localhost/?${query}`));
  const ctx = Object.assign(new Context(exchange, { router, prefixHeader: undefined, bodyLimit: undefined }), {
    params,
  });
  const { positions = [] } = instance?.signature ?? {};
  const values = instance?.values ?? [];

  const inConstructor = positions.map(({ name = '_', value, token }) => {
    if (value)
      return read(
        values.find(({ declaration }) => declaration === value)!,
        ctx,
      );
    return token === undefined ? { name, from: 'nothing' } : { name: tokenName(token), from: 'service' };
  });
  const afterwards = values.filter(({ declaration }) => !positions.some(({ value }) => value === declaration));
  return {
    constructorArguments: await Promise.all(inConstructor),
    properties: await Promise.all(afterwards.map((plan) => read(plan, ctx))),
  };
}

async function read({ declaration, read, settle, initial }: ValuePlan, ctx: Context): Promise<Argument> {
  const known = { name: declaration.name ?? 'body', from: FROM[declaration.decorator] };
  if (!isFromRoute(declaration) && declaration.decorator !== 'QueryParam') return known;
  try {
    const [value, own] = [await read(ctx), initial?.()];
    return { ...known, value: initial ? (settle(value, own) ?? own) : value };
  } catch (error) {
    return { ...known, error: getMessage(error) };
  }
}
