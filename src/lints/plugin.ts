import type { Plugin } from '../core/app/plugin';
import { allMetadata } from '../engine/declarations/metadata';
import { warnOfDroppedFields, warnOfUnreadGroup } from './dropped-fields';
import { warnOfExclusions } from './excluded-controllers';
import { NestLeftovers } from './frameworks/nest-decorators';
import { warnOfNestHooks, warnOfNestInject, warnOfNestInjectable } from './frameworks/nest-services';
import { warnOfSpellings } from './frameworks/spelling';
import { warnOfUnknownKeptParams } from './kept-params';
import { warnOfMissingExport } from './missing-export';
import { warnOfRequirements } from './requirement-warnings';
import { warnOfSecondCopies } from './second-copies';
import { checkSuppliedNames, warnOfUnsuppliedNames } from './supplied-names';
import { warnOfUnguardedPages } from './unguarded-pages';
import { describeUnreachable } from './unreachable-routes';
import { warnOfUnsetVariables } from './unset-variables';
import { ValueWarnings } from './value-warnings';

/** What lets an app start, but is probably a mistake. */
export const lintsPlugin: Plugin = {
  name: 'lints',
  setup(host) {
    const { warn, discovery } = host;
    const nestLeftovers = new NestLeftovers(warn);
    const valueWarnings = new ValueWarnings(warn);

    host.onCollected(() => {
      if (!discovery.faults.empty) return;
      for (const loaded of discovery.loaded) warnOfMissingExport(loaded, warn);
      warnOfExclusions(discovery, warn);
    });
    host.onTable((table, isSound) => {
      warnOfSpellings(table, warn);
      warnOfUnsetVariables(table.records, warn);
      warnOfUnguardedPages(table.records, discovery.finder.project, warn);
      if (isSound) describeUnreachable(table.unreachable).forEach(warn);
    });
    host.onHandler((record, target) => {
      record.origin.warnings?.forEach(warn);
      if (!target || target.isFunction) return;
      nestLeftovers.check(target, record);
      if (record.origin.guarded) warnOfDroppedFields(target, record, warn);
      else warnOfUnreadGroup(target, record, warn);
    });
    host.onService((type, met) => {
      if (met === 'unregistered') return warnOfNestInjectable(type, warn);
      if (met === 'built') warnOfNestInject(type, warn);
      warnOfNestHooks(type, warn);
    });
    // Decorators may have run, and warned, before this app was made.
    host.onRoute(({ controller, ownMiddleware }) => {
      for (const type of [controller, ...ownMiddleware.map((each) => each.type)]) {
        if (type) allMetadata(type).forEach(({ warnings }) => warnings?.forEach(warn));
      }
    });
    host.onPlanned((routes, { faults, isComplete }) => {
      if (isComplete) checkSuppliedNames(routes, host.router.registry.records, faults);
      if (isComplete && faults.empty) warnOfUnsuppliedNames(routes, warn);
      valueWarnings.check(routes);
    });
    host.onLoaded(() => warnOfSecondCopies(warn));
    host.onReady(() => {
      warnOfSecondCopies(warn);
      warnOfRequirements(host.getTable(), warn);
      warnOfUnknownKeptParams(host.options.keepParams ?? [], host.getTable(), warn);
    });
  },
};
