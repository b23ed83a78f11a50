import type { RouteOptions, UpgradeOptions } from '../engine/route/fields';

export type FieldName = keyof RouteOptions | keyof UpgradeOptions;
type Inheritance = 'kept' | 'keptByGroup' | 'named' | 'own';

/** What becomes of each field of a base when a subclass declares its `@RouteGroup`, or a method's route, anew. */
export const INHERITANCE: Readonly<Record<FieldName, Inheritance>> = {
  middleware: 'kept',
  signed: 'kept',
  // The start names these if they are dropped. Inheriting them would change running programs, and `public: true` among
  // the options would open a route.
  host: 'named',
  method: 'named',
  bodyLimit: 'named',
  timeout: 'named',
  origins: 'named',
  returns: 'named',
  openapi: 'named',
  requirements: 'named',
  options: 'named',
  version: 'named',
  // A route that drops one of these is named too.
  group: 'keptByGroup',
  scope: 'keptByGroup',
  // These protect nothing.
  name: 'own',
  status: 'own',
  priority: 'own',
  defaults: 'own',
};

export function listFieldNames(...kinds: Inheritance[]): FieldName[] {
  return (Object.keys(INHERITANCE) as FieldName[]).filter((name) => kinds.includes(INHERITANCE[name]));
}
