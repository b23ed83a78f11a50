import type { PlannedRoute } from '../core/app/planned-route';
import type { BuiltInPlugin } from '../core/app/plugin';
import { allMetadata } from '../engine/declarations/metadata';
import type { CompiledRoute } from '../engine/route/compiled-route';
import { classChain, type Class } from '../engine/support/classes';
import { Lazy } from '../engine/support/slot';
import type { ValuePlan } from '../engine/values/value-plan';
import type { DataClassLint } from './data-classes';
import type { Leftovers } from './frameworks/leftovers';
import { warnOfNestHooks, warnOfNestInject, warnOfNestInjectable } from './frameworks/nest-services';
import { hasForeignSigns, isPipe, mayHaveForeignSpelling } from './frameworks/signs';
import { warnOfUnknownKeptParams } from './kept-params';
import { warnOfMissingExport } from './missing-export';
import { warnOfSecondCopies } from './second-copies';
import { checkSuppliedNames, warnOfUnsuppliedNames } from './supplied-names';
import { describeUnreachable } from './unreachable-routes';
import { warnOfUnsetVariables } from './unset-variables';
import type { ValueUse } from './untyped-params';

// Most apps give these lints nothing to look at.
const droppedFieldsModule = new Lazy(() => require('./dropped-fields') as typeof import('./dropped-fields'));
const escapedMountsModule = new Lazy(() => require('./escaped-mounts') as typeof import('./escaped-mounts'));
const leftoversModule = new Lazy(() => require('./frameworks/leftovers') as typeof import('./frameworks/leftovers'));
const dataClassesModule = new Lazy(() => require('./data-classes') as typeof import('./data-classes'));
const untypedParamsModule = new Lazy(() => require('./untyped-params') as typeof import('./untyped-params'));
const spellingModule = new Lazy(() => require('./frameworks/spelling') as typeof import('./frameworks/spelling'));
const exclusionsModule = new Lazy(() => require('./excluded-controllers') as typeof import('./excluded-controllers'));
const unguardedPagesModule = new Lazy(() => require('./unguarded-pages') as typeof import('./unguarded-pages'));
const requirementsModule = new Lazy(() => require('./requirement-warnings') as typeof import('./requirement-warnings'));

/** What lets an app start, but is probably a mistake. */
export const lintsPlugin: BuiltInPlugin = {
  name: 'lints',
  setup(host) {
    const { warn, discovery } = host;
    let leftovers: Leftovers | undefined;
    const getLeftovers = (): Leftovers => {
      leftovers ??= new (leftoversModule.get().Leftovers)(warn);
      return leftovers;
    };
    const seenParams = new WeakSet<object>();
    let dataClasses: DataClassLint | undefined;

    host.onCollected(() => {
      if (!discovery.faults.empty) return;
      for (const loaded of discovery.loaded) warnOfMissingExport(loaded, warn);
      const exclusions = [discovery.exclude, ...discovery.entries.map(({ exclude }) => exclude)];
      if (exclusions.some(({ isEmpty }) => !isEmpty)) exclusionsModule.get().warnOfExclusions(discovery, warn);
    });
    host.onTable((table, isSound) => {
      if (table.records.some(mayHaveForeignSpelling)) spellingModule.get().warnOfSpellings(table, warn);
      warnOfUnsetVariables(table.records, warn);
      if (host.options.pages) {
        unguardedPagesModule.get().warnOfUnguardedPages(table.records, discovery.finder.project, warn);
      }
      if (isSound) describeUnreachable(table.unreachable).forEach(warn);
    });
    host.onHandler((record, target) => {
      record.origin.warnings?.forEach(warn);
      if (!target || target.isFunction) return;
      if (hasForeignSigns(target.type)) getLeftovers().check(target, record);
      warnOfNestHooks(target.type, warn);
      if (!record.origin.classGuards) droppedFieldsModule.get().warnOfUnreadGroup(target, record, warn);
    });
    host.onService((type, met) => {
      if (met === 'unregistered') return warnOfNestInjectable(type, leftovers?.warnInTurn ?? warn);
      if (met === 'built') warnOfNestInject(type, warn);
      warnOfNestHooks(type, warn);
    });
    host.onRoute((route) => {
      const { controller, handler, record, values, ownMiddleware } = route;
      // Decorators may have run, and warned, before this app was made.
      for (const type of [controller, ...ownMiddleware.map((each) => each.type)]) {
        if (type) allMetadata(type).forEach(({ warnings }) => warnings?.forEach(warn));
      }
      for (const { declaration, place } of values) {
        if (isPipe(declaration.options.type) || isPipe(declaration.options)) getLeftovers().addPipe(place());
      }
      if (!controller || classChain(controller).length === 1) return;
      droppedFieldsModule.get().warnOfDroppedFields(controller, handler!, route, warn);
      if (discovery.mounter.hasMounts) escapedMountsModule.get().warnOfEscapedMount(controller, handler!, record, host);
    });
    host.onPlanned((routes, { faults, isComplete }) => {
      leftovers?.report();
      if (isComplete) checkSuppliedNames(routes, host.router.registry.records, faults);
      if (isComplete && faults.empty) warnOfUnsuppliedNames(routes, warn);

      const uses = routes.flatMap(listValueUses);
      const untyped = uses.filter(({ value }) => value.declaredType === undefined && value.type === String);
      const shared = untyped.length > 0 && untypedParamsModule.get().warnOfUntypedParams(untyped, seenParams, warn);
      for (const { value } of uses.filter(({ value }) => ['Body', 'Query'].includes(value.declaration.decorator))) {
        dataClasses ??= new (dataClassesModule.get().DataClassLint)(warn);
        dataClasses.check(value);
      }
      if (shared) warn(shared);
    });
    host.onLoaded(() => warnOfSecondCopies(warn));
    host.onReady(() => {
      warnOfSecondCopies(warn);
      const table = host.getTable();
      if ([...table.routes.values()].some(hasRequirement)) requirementsModule.get().warnOfRequirements(table, warn);
      warnOfUnknownKeptParams(host.options.keepParams ?? [], table, warn);
    });
  },
};

function listValueUses({
  compiled: route,
  controller,
  handler,
  instance,
  parameters,
  ownMiddleware,
}: PlannedRoute): ValueUse[] {
  const list = (type: Class | undefined, method: string, values: readonly ValuePlan[] = []): ValueUse[] =>
    type ? values.map((value) => ({ value, type, method, route })) : [];
  return [
    ...list(controller, 'constructor', instance?.values),
    ...list(controller, handler!, parameters),
    ...ownMiddleware.flatMap(({ type, values }) => list(type, 'constructor', values)),
  ];
}

function hasRequirement({ record, params }: CompiledRoute): boolean {
  return Object.keys(record.requirements).length > 0 || params.some(({ misreading }) => misreading);
}
