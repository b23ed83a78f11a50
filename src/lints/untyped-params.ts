import type { RouteInfo } from '../core/app/route-info';
import { ownMetadata, type ValueDeclaration } from '../engine/declarations/metadata';
import type { Warn, Warning } from '../engine/errors/warnings';
import type { CompiledRoute } from '../engine/route/compiled-route';
import { classChain, type Class } from '../engine/support/classes';
import { isFromRoute, type ValuePlan } from '../engine/values/value-plan';
import { isArrayRule, isCheck } from '../features/models/class-rules';
import type { Field } from '../features/models/fields';
import { ClassReader } from '../features/models/reader/class-reader';
import { listReadClasses } from '../features/models/reader/inspect-class';
import { UnruledFields } from './unruled-fields';
import {
  findClassText,
  findParameterType,
  findPropertyType,
  mayHaveInitializer,
  readWrittenTypes,
  type WrittenTypes,
} from './written-types';

/** The types of a path whose values could be meant as a number or a date. */
const MAYBE_NOT_TEXT = [undefined, 'id', 'year', 'month', 'day', 'date'];
/** Any other rule, such as `@IsEmail`, says that text is wanted. */
const RULES_FOR_ANY_TYPE = ['isDefined', 'isNotEmpty'];
const MAX_PLACES = 10;

/** Warns of values that arrive, but not as their class seems to mean them. */
export class ValueWarnings {
  readonly #warn: Warn;
  /** The declarations and the classes of data that have been looked at. */
  readonly #seen = new WeakSet<object>();
  readonly #unruledFields = new UnruledFields();
  /** By controller, since finding its file is slow. Kept only while routes are being checked. */
  readonly #written = new Map<Class, WrittenTypes>();
  /** Route parameters whose type nothing shows. Many are strings, so they share one warning. */
  #untyped: ValuePlan[] = [];

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  check(routes: readonly RouteInfo[]): void {
    for (const { compiled, controller, handler, instance, parameters, ownMiddleware } of routes) {
      this.#checkValues(instance?.values, controller, 'constructor', compiled);
      this.#checkValues(parameters, controller, handler!, compiled);
      for (const each of ownMiddleware) this.#checkValues(each.values, each.type, 'constructor', compiled);
    }
    if (this.#untyped.length > 0) this.#warn(describeUntyped(this.#untyped));
    this.#untyped = [];
    this.#written.clear();
  }

  #checkValues(
    values: readonly ValuePlan[] | undefined,
    type: Class | undefined,
    method: string,
    route: CompiledRoute,
  ): void {
    if (!values || !type) return;
    for (const value of values) {
      if (value.type instanceof ClassReader) this.#checkData(value, value.type, type);
      else if (isUntypedRouteValue(value, route)) this.#checkRouteValue(value, type, method);
    }
  }

  #checkRouteValue(value: ValuePlan, type: Class, method: string): void {
    const { declaration, initial, place } = value;
    if (!this.#isNew(declaration)) return;
    const { decorator, name, property } = declaration;
    const owner = findOwner(type, method, declaration);
    const written = this.#readWritten(owner, declaration);
    if (written.kind === 'erased' && !(initial && mayHaveInitializer(owner, property!))) this.#untyped.push(value);
    if (written.kind !== 'typescript') return;

    const text = findClassText(written.text, owner) ?? written.text;
    const wanted = property ? findPropertyType(text, property) : findParameterType(text, method, declaration);
    if (!wanted) return;
    this.#warn({
      code: 'WARN_STAYS_TEXT',
      problem: `@${decorator}('${name}') is not converted to ${wanted}, because there is no type metadata`,
      subject: name,
      places: [place()],
      fix: `Give it the option { type: ${wanted} }.`,
    });
  }

  #checkData(value: ValuePlan, reader: ClassReader, controller: Class): void {
    if (!this.#isNew(value.declaration)) return;
    if (value.declaration.decorator === 'Query') return this.#checkQuery(value, reader, controller);
    for (const type of listReadClasses(reader.type, reader.plans)) {
      const warning = this.#isNew(type) && this.#unruledFields.findNew(type, reader, value.place);
      if (warning) this.#warn(warning);
    }
  }

  #checkQuery({ declaration, declaredType, place }: ValuePlan, reader: ClassReader, controller: Class): void {
    if (declaredType !== undefined) return;
    const labels = [...listReadClasses(reader.type, reader.plans)].flatMap((type) =>
      reader.plans
        .get(type)
        .inputFields.filter(isUntypedField)
        .filter(({ name }) => mayNeedConversion(this.#readWritten(controller, declaration), type, name))
        .map(({ name }) => `${type.name}.${name}`),
    );
    if (labels.length === 0) return;
    this.#warn({
      code: 'WARN_STAYS_TEXT',
      problem: `There is no type metadata, so the query's text is not converted for ${labels.join(', ')}`,
      places: [place()],
      fix: 'Say the type with a rule, such as @IsBoolean(), @IsInt() or @IsString(), or with @Type(() => Number).',
    });
  }

  #readWritten(type: Class, { source }: ValueDeclaration): WrittenTypes {
    const written = this.#written.get(type) ?? readWrittenTypes(source()?.file);
    this.#written.set(type, written);
    return written;
  }

  #isNew(subject: object): boolean {
    if (this.#seen.has(subject)) return false;
    this.#seen.add(subject);
    return true;
  }
}

function isUntypedRouteValue({ declaration, declaredType, type }: ValuePlan, { params }: CompiledRoute): boolean {
  if (declaredType !== undefined || type !== String || !isFromRoute(declaration)) return false;
  const { name, options } = declaration;
  if (options.type || options.oneOf || options.default !== undefined) return false;
  return params.some((param) => param.name === name && MAYBE_NOT_TEXT.includes(param.type));
}

function isUntypedField({ item, recordedType, transforms, rules }: Field): boolean {
  const tellsType = (rule: Field['rules'][0]): boolean =>
    isCheck(rule) && !isArrayRule(rule) && !RULES_FOR_ANY_TYPE.includes(rule.name ?? rule.type);
  return item.kind === 'unknown' && recordedType === undefined && transforms.length === 0 && !rules.some(tellsType);
}

function mayNeedConversion(written: WrittenTypes, type: Class, property: string): boolean {
  if (written.kind !== 'typescript') return written.kind === 'erased';
  const text = findClassText(written.text, type);
  // The class may be in another file, which nothing leads to.
  return text === undefined || findPropertyType(text, property) !== undefined;
}

/** The class, or the base of it, on which the decorator stands. */
function findOwner(type: Class, method: string, declaration: ValueDeclaration): Class {
  const owner = classChain(type).find((each) => {
    const { properties, params, methods } = ownMetadata(each) ?? {};
    return [properties, params, methods?.get(method)?.params].some((own) =>
      [...(own?.values() ?? [])].includes(declaration),
    );
  });
  return owner ?? type;
}

function describeUntyped(values: readonly ValuePlan[]): Warning {
  const names = new Set(values.map(({ declaration }) => `"${declaration.name}"`));
  return {
    code: 'WARN_STAYS_TEXT',
    problem: `There is no type metadata, so these route parameters stay text whatever their type: ${[...names].join(', ')}`,
    places: values.slice(0, MAX_PLACES).map(({ place }) => place()),
    fix: 'Give each its type, as in { type: Number } or { type: String }, or write {id::int} in the path.',
  };
}
