import { Lifecycle, type DependencyContainer } from 'tsyringe';
import { fault, type Faults } from '../../engine/errors/faults';
import { checkOptions } from '../../engine/errors/option-errors';
import { RouterError } from '../../engine/errors/router-error';
import { describeToken, type Registration } from '../../engine/services/tsyringe';
import { isClass } from '../../engine/support/classes';
import { FUNCTION, type Rules } from '../../engine/support/option-rules';
import { isFunction, isObject, isString } from '../../engine/support/type-guards';

const WAYS = ['useValue', 'useClass', 'useFactory'];
const RULES: Rules = {
  token: ['a token', () => true],
  useValue: ['any value', () => true],
  useClass: ['a class', (value) => typeof value === 'function' && 'prototype' in value],
  useFactory: ['a function. A class belongs in useClass', (value) => isFunction(value) && !isClass(value)],
  dispose: FUNCTION,
};
const CIRCULAR_IMPORT = 'If a class is undefined there, look for two files that import each other.';

/** One entry of `provide` or `overrides`, in one app. */
export class ProviderEntry {
  readonly name: string;
  readonly registration: Registration;
  readonly factory?: (container: DependencyContainer) => unknown;
  readonly dispose?: (instance: unknown) => unknown;

  constructor(given: Record<string, unknown>) {
    const { token, useClass, useFactory, dispose } = given;
    this.name = `"${describeToken(token)}"`;
    this.factory = useFactory as ProviderEntry['factory'];
    this.dispose = dispose as ProviderEntry['dispose'];
    this.registration = useClass
      ? { provider: { useClass }, options: { lifecycle: Lifecycle.Singleton } }
      : { provider: {}, options: { lifecycle: Lifecycle.Transient }, read: () => this.read() };
    if (!useClass && !useFactory) this.registration.provider.useValue = given.useValue;
  }

  get isMade(): boolean {
    return 'useValue' in this.registration.provider || this.registration.instance !== undefined;
  }

  read(): unknown {
    if (this.isMade) return this.registration.instance ?? this.registration.provider.useValue;
    const rule = "Factories run when the app starts, in the list's order, so each can use only those before it.";
    throw new RouterError('ERR_SERVICE', `${this.name} is needed before its factory has run. ${rule}`);
  }
}

/** By token, in the list's order. */
export function readEntries(option: string, list: readonly unknown[], faults: Faults): Map<unknown, ProviderEntry> {
  const entries = new Map<unknown, ProviderEntry>();
  for (const [index, each] of list.entries()) {
    faults.attempt(() => {
      const given = (isObject(each) ? each : {}) as Record<string, unknown>;
      const { token } = given;
      const place = { label: `${option}[${index}]` };
      if (!isFunction(token) && !isString(token) && typeof token !== 'symbol') {
        const fix = `Write { token, useValue }, with a class, a string or a symbol as the token. ${CIRCULAR_IMPORT}`;
        throw fault('ERR_OPTION', `Entry ${index + 1} of "${option}" has no token`, place, fix);
      }
      const subject = `provider of "${describeToken(token)}"`;
      checkOptions('key', RULES, given, () => ({ label: `${place.label}, the ${subject}` }));
      const ways = WAYS.filter((key) => (key === 'useValue' ? key in given : given[key] !== undefined));
      if (ways.length !== 1) {
        const problem = `The ${subject} has ${ways.join(' and ') || 'nothing to provide'}`;
        const fix = `Give it one of ${WAYS.join(', ')}. ${ways.length === 0 ? CIRCULAR_IMPORT : ''}`;
        throw fault('ERR_OPTION', problem, place, fix.trim());
      }
      if (entries.has(token)) {
        throw fault('ERR_OPTION', `The ${subject} is in "${option}" twice`, place, 'Remove one of them.');
      }
      entries.set(token, new ProviderEntry(given));
    });
  }
  return entries;
}
