import { chain, type ResolvedMiddleware, type Responder } from '../../engine/http/chain';
import type { MarkArguments, MarkKind, MarkUse } from '../../engine/route/mark';
import type { MiddlewarePlan } from './middleware-planner';

/** What a request for one route passes after the app's `use` middleware. */
export interface RouteSteps {
  /** As commands list them: with each use of a route decorator. */
  readonly listed: readonly MiddlewarePlan[];
  /** Those of them that do something. */
  readonly running: readonly ResolvedMiddleware[];
  readonly marks: MarkArguments;
  /** The middleware, then the handler. */
  readonly respond: Responder;
}

export type StepsAfter = (appMiddleware: readonly MiddlewarePlan[]) => RouteSteps;

/** `app.use` may add a route decorator at any time. It replaces its list, so the steps hold until the list is another. */
export function planSteps(
  first: readonly ResolvedMiddleware[],
  middleware: readonly MiddlewarePlan[],
  uses: readonly MarkUse[],
  innermost: Responder,
): StepsAfter {
  let last: { readonly appMiddleware: readonly MiddlewarePlan[]; readonly steps: RouteSteps } | undefined;
  return (appMiddleware) => {
    if (last?.appMiddleware === appMiddleware) return last.steps;
    const listed = dropRepeatedSteps(appMiddleware, middleware);
    const running = listed.filter(({ mark }) => !mark);
    const marks = collectArguments([...appMiddleware.flatMap(({ mark }) => mark ?? []), ...uses]);
    last = { appMiddleware, steps: { listed, running, marks, respond: chain([...first, ...running], innermost) } };
    return last.steps;
  };
}

/** Of `inner`, all but the middleware that a route decorator has brought at an earlier use. */
export function dropRepeatedSteps(
  outer: readonly MiddlewarePlan[],
  inner: readonly MiddlewarePlan[],
): MiddlewarePlan[] {
  const all = [...outer, ...inner];
  const isOutermost = (use: MarkUse): boolean => all.find(({ mark }) => mark?.kind === use.kind)?.mark === use;
  return inner.filter(({ mark, broughtBy }) => mark || !broughtBy || isOutermost(broughtBy));
}

function collectArguments(uses: readonly MarkUse[]): MarkArguments {
  const marks = new Map<MarkKind, readonly (readonly unknown[])[]>();
  for (const { kind, args } of uses) {
    // Every request gets these very lists.
    marks.set(kind, Object.freeze([...(marks.get(kind) ?? []), args]));
  }
  return marks;
}
