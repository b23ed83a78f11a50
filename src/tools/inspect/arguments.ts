import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import type { PlannedRoute } from '../../core/app/planned-route';
import type { Router } from '../../core/table/router';
import type { DecoratorDefinition } from '../../engine/declarations/metadata';
import { Context } from '../../engine/http/context';
import { describeToken } from '../../engine/services/tsyringe';
import { ignore } from '../../engine/support/promises';
import type { Source } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { FetchExchange } from '../../engine/transports/fetch/fetch-exchange';
import { isFromRoute, type ValuePlan } from '../../engine/values/value-plan';

/** One thing that a controller is given. */
export interface Argument {
  readonly name: string;
  /** `route`, `query`, `header`, `body`, `custom`, `service`, or `nothing` for a parameter that keeps its default. */
  readonly from: string;
  /** For `custom`: the user's decorator, as in `@CurrentUser`, or else its function. */
  readonly decorator?: string;
  /** The option `load`, as in `Tickets.find`. It has not run, and `value` is what it would be given. */
  readonly loader?: string;
  /** Converted. Headers and bodies are not known here. */
  readonly value?: unknown;
  /** What the request would be answered with, as a 400. */
  readonly error?: string;
}

export interface ControllerArguments {
  /** In the constructor's order. */
  readonly constructorArguments: Argument[];
  /** Those that are set after the constructor has run. */
  readonly properties: Argument[];
  /** The handler's parameters that have a decorator, in order. */
  readonly handlerArguments: Argument[];
}

const ORIGIN_BY_DECORATOR = {
  ConstructorParam: 'route',
  RouteParam: 'route',
  QueryParam: 'query',
  Header: 'header',
  Body: 'body',
  Query: 'query',
  ParamDecorator: 'custom',
};

/** What a controller would be given for these route parameters and this query string. No handler or loader runs. */
export async function explainArguments(
  { instance, parameters }: PlannedRoute,
  router: Router,
  params: Record<string, string>,
  query: string,
): Promise<ControllerArguments> {
  const ctx = createContext(router, params, query);

  const positions = instance?.signature?.parameters ?? [];
  const values = instance?.values ?? [];

  const constructorArguments = positions.map(({ name = '_', value: declaration, token }) => {
    const value = values.find((each) => each.declaration === declaration);
    if (value) return explainValue(value, ctx);
    if (token === undefined) return { name, from: 'nothing' };
    return { name: describeToken(token), from: 'service' };
  });
  const properties = values.filter(({ declaration }) => !positions.some(({ value }) => value === declaration));
  return {
    constructorArguments: await Promise.all(constructorArguments),
    properties: await Promise.all(properties.map((value) => explainValue(value, ctx))),
    handlerArguments: await Promise.all(parameters.map((value) => explainValue(value, ctx))),
  };
}

/** Where it is from, as in `route, loaded by Tickets.find`, and its value or error, which may be unknown. */
export function formatArgument(argument: Argument): [from: string, value: string] {
  const { name, from, decorator, loader, value, error } = argument;
  const source = decorator && decorator !== name ? decorator : from;
  const shown = 'value' in argument ? inspect(value, { breakLength: Infinity }) : '';
  return [loader ? `${from}, loaded by ${loader}` : source, error ? `400: ${error}` : shown];
}

/** Values are read from a context, so this makes one for a request that is never sent. */
function createContext(router: Router, params: Record<string, string>, query: string): Context {
  const exchange = new FetchExchange(new Request(`http://localhost/?${query}`), undefined, ignore);
  const ctx = new Context(exchange, { router, prefixHeader: undefined, bodyLimit: undefined });
  return Object.assign(ctx, { params });
}

async function explainValue(plan: ValuePlan, ctx: Context): Promise<Argument> {
  const { declaration, loader, settle, initial } = plan;
  const read = plan.readUnloaded ?? plan.read;
  const from = ORIGIN_BY_DECORATOR[declaration.decorator];
  const decorator = declaration.definition && findDecoratorName(declaration.definition);
  const argument = {
    name: declaration.name ?? decorator ?? from,
    from,
    ...(decorator && { decorator }),
    ...(loader && { loader }),
  };
  // The rules of a @Query class may call services, which have not started.
  const isInUrl = isFromRoute(declaration) || declaration.decorator === 'QueryParam';
  if (!isInUrl) return argument;
  try {
    const value = await read(ctx);
    if (!initial) return { ...argument, value };
    const initialValue = initial();
    return { ...argument, value: settle(value, initialValue) ?? initialValue };
  } catch (error) {
    return { ...argument, error: getMessage(error) };
  }
}

/** `Name = createParamDecorator`, with a type, a namespace or the `(0, …)` of compiled code between the two. */
const ASSIGNMENT = /([\w$]+)\s*(?::(?:[^=;\n]|=>)+)?=\s*(?:\(0, )?(?:[\w$]+\.)?createParamDecorator\b[^\n]*$/;

/**
 * The name of a decorator from `createParamDecorator`, for display only. It is read where the decorator is made:
 * where it is used, a line may hold several, and swc's source maps name another line.
 */
function findDecoratorName({ source, functionName }: DecoratorDefinition): string | undefined {
  const assigned = ASSIGNMENT.exec(readStatement(source()))?.[1];
  return assigned ? `@${assigned}` : functionName || undefined;
}

/** With the line before, where a long statement has its name. */
function readStatement(source: Source | undefined): string {
  if (!source?.line) return '';
  try {
    const lines = readFileSync(source.file, 'utf8').split(/\r?\n/);
    const own = lines[source.line - 1] ?? '';
    const isAmbiguous = own.split('createParamDecorator').length !== 2;
    return isAmbiguous ? '' : `${lines[source.line - 2] ?? ''}\n${own}`;
  } catch {
    // A source map may name a file that was not shipped.
    return '';
  }
}
