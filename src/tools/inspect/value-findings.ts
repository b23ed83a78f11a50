import type ts from 'typescript';
import type { Place } from '../../engine/errors/faults';
import type { Warning } from '../../engine/errors/warnings';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { isClass, type Class } from '../../engine/support/classes';
import { SCALARS } from '../../engine/values/scalars';
import { isFromRoute, type ValuePlan } from '../../engine/values/value-plan';
import { readModel } from '../../features/models/class-model';
import { hasRule, isCheck, listAllowedValues, RuleType } from '../../features/models/class-rules';
import { listInputFields, listItemClasses, type Field } from '../../features/models/fields';
import { ClassReader } from '../../features/models/reader/class-reader';
import type { Compiler } from './compiler/compiler';
import type { Declarations } from './compiler/declarations';
import { createConflictFinder } from './compiler/conflicts';
import { listDecoratorCalls, listDecorators, listNodes, locate } from './compiler/syntax';
import {
  compareLiterals,
  findArrayItem,
  findBuiltInName,
  findPart,
  findScalar,
  isAbsent,
  isFromLibrary,
  listAlternatives,
  readLiteral,
  type Literal,
  type ScalarConstructor,
} from './compiler/type-queries';

/** What a declared type says of a value. */
interface DeclaredType {
  readonly isOptional: boolean;
  readonly isList: boolean;
  /** The type itself, or that of its items. */
  readonly item: ts.Type;
  readonly scalar: ScalarConstructor | undefined;
  /** The values of an enum or a union of literals. */
  readonly members: readonly Literal[] | undefined;
  readonly enumName: string | undefined;
}

/** A decorated parameter or property, as it runs and as it is written. */
interface WrittenValue {
  readonly value: ValuePlan;
  readonly route: CompiledRoute;
  readonly node: ts.Node;
  readonly declared: DeclaredType;
  readonly compiler: Compiler;
  readonly declarations: Declarations;
}

/** The problem is worded to follow the name of the value or field. */
type TypeProblem = [code: Warning['code'], problem: string, fix: string];

const MISMATCH = 'WARN_TYPE_MISMATCH';
const STAYS_TEXT = 'WARN_STAYS_TEXT';
const UNCHECKED_CHOICE = 'takes only some values by its type, but nothing checks that';
const TEXT_DECORATORS = ['ConstructorParam', 'RouteParam', 'QueryParam', 'Header'];
const RULES_FOR_ANY_TEXT = ['isString', 'isNumber', 'isInt', 'isNotEmpty', 'isArray'];

/** Compares the type of a decorated parameter or property with what routemark does for it. */
export function checkValueType(value: ValuePlan, route: CompiledRoute, node: ts.Node, found: Declarations): Warning[] {
  const { decorator, name, options } = value.declaration;
  if (decorator === 'ParamDecorator' || isAbsentFrom(route, value)) return [];
  const { compiler } = found;
  const declared = readDeclaredType(compiler.checker.getTypeAtLocation(node), compiler);
  const checked = { value, route, node, declared, compiler, declarations: found };
  const isText = TEXT_DECORATORS.includes(decorator) && !options.load;
  const checks = isText ? [checkOptional, checkConversion, checkIsNoObject] : [checkOptional, checkLoaderKey];
  const mismatches = [...(options.schema ? [] : checks), checkGivenType].map((check) => check(checked));
  const place = { label: value.place().label, source: locate(node) };
  const findings = toFindings(`@${decorator}(${name ? `'${name}'` : ''})`, place, mismatches, name);
  const [reader] = [value.type].flat();
  return reader instanceof ClassReader && !options.schema
    ? [...findings, ...checkClass(reader.type, checked)]
    : findings;
}

function toFindings(title: string, place: Place, found: (TypeProblem | undefined)[], subject?: string): Warning[] {
  return found
    .filter((mismatch) => mismatch !== undefined)
    .map(([code, problem, fix]) => ({ code, subject, problem: `${title} ${problem}`, places: [place], fix }));
}

function suggestOption({ declaration: { decorator, name } }: ValuePlan, option: string): string {
  return `Write: @${decorator}(${name ? `'${name}', ` : ''}{ ${option} })`;
}

/** A controller's value is planned for each of its routes, also for those that do not have the parameter. */
function isAbsentFrom({ params, record }: CompiledRoute, { declaration }: ValuePlan): boolean {
  const name = declaration.name!;
  return (
    isFromRoute(declaration) && !params.some((each) => each.name === name) && !Object.hasOwn(record.defaults, name)
  );
}

/** A class there is refused at start, but an interface or an alias leaves no trace in the metadata. */
function checkIsNoObject({ declared: { item }, compiler }: WrittenValue): TypeProblem | undefined {
  const { checker, enums } = compiler;
  const isRow = (type: ts.Type): boolean =>
    Boolean(type.flags & (enums.TypeFlags.Object | enums.TypeFlags.Intersection)) &&
    !findScalar(compiler, type) &&
    !checker.isArrayLikeType(type) &&
    // Text is also a String, an Object and a {}.
    !(isFromLibrary(compiler, type.getSymbol()) && ['String', 'Object'].includes(type.getSymbol()!.name)) &&
    type.getProperties().length > 0;
  if (!listAlternatives(compiler, item).every(isRow)) return undefined;
  const fix = "Load it, as in { load: [Service, 'find'] }, or give a schema that makes the object.";
  return [STAYS_TEXT, `gets text, but its type is ${checker.typeToString(item)}`, fix];
}

function checkOptional({ value, node, declared }: WrittenValue): TypeProblem | undefined {
  const { decorator, options } = value.declaration;
  const hasDefault = options.default !== undefined || (node as ts.ParameterDeclaration).initializer !== undefined;
  const isRequired = !isFromRoute(value.declaration) && decorator !== 'Query' && !options.optional && !hasDefault;
  if (!declared.isOptional || !isRequired) return undefined;
  const problem = 'is optional by its type, but a request without it gets a 400';
  return [MISMATCH, problem, suggestOption(value, 'optional: true')];
}

/** For a value that comes as text. */
function checkConversion({ value, route, node, declared, compiler }: WrittenValue): TypeProblem | undefined {
  if (value.members) return undefined;
  const { declaration } = value;
  const { members, enumName, scalar, isList } = declared;
  const inList = (text: string): string => (isList ? `[${text}]` : text);
  const isLimitedByPath =
    isFromRoute(declaration) && route.params.some(({ name, requirement }) => name === declaration.name && requirement);
  const hasRules = declaration.property !== undefined && listDecorators(compiler, node).length > 1;
  if (members && !isLimitedByPath && !hasRules) {
    const option = enumName ? `type: ${inList(enumName)}` : `oneOf: ${formatMembers(members)}`;
    return [MISMATCH, UNCHECKED_CHOICE, suggestOption(value, option)];
  }
  if (!scalar || isConvertedAs(value, declared)) return undefined;
  const wanted = inList(scalar.name);
  return [STAYS_TEXT, describeUnconverted(wanted), suggestOption(value, `type: ${wanted}`)];
}

function describeUnconverted(wanted: string): string {
  return `is not converted to ${wanted}, because its type was not recorded`;
}

/** A loader that compares text with a number finds nothing, and each request gets a 404. */
function checkLoaderKey(checked: WrittenValue): TypeProblem | undefined {
  const { value, compiler } = checked;
  if (value.loader === undefined || value.type !== String) return undefined;
  const key = findLoader(checked)?.getParameters()[0];
  const declared = key && readDeclaredType(compiler.checker.getTypeOfSymbol(key), compiler);
  if (!declared?.scalar || declared.scalar === String || declared.isList) return undefined;
  const { name } = declared.scalar;
  return [
    STAYS_TEXT,
    `gives text to its loader, which takes a ${name}`,
    suggestOption(value, `type: ${name}, load: …`),
  ];
}

/** A decorator cannot constrain the type that it stands on, so the compiler lets any pass. */
function checkGivenType(checked: WrittenValue): TypeProblem | undefined {
  const { value, node, compiler } = checked;
  const { checker } = compiler;
  const { load, schema } = value.declaration.options;
  const loader = load && findLoader(checked);
  const given = load
    ? loader && checker.getAwaitedType(checker.getReturnTypeOfSignature(loader))
    : (findSchemaOutput(checked) ?? findNamedClass(checked));
  const findConflict = createConflictFinder(compiler, { countsNull: compiler.isStrict });
  const conflict = given && findConflict(checker.getNonNullableType(given), checker.getTypeAtLocation(node));
  if (!conflict) return undefined;
  const reader = schema ? 'schema' : 'class';
  const giver = load ? 'loader' : reader;
  return [
    MISMATCH,
    `does not get its declared type from its ${giver}: ${conflict}`,
    `Declare the type that the ${giver} gives, or correct the ${giver}.`,
  ];
}

function findSchemaOutput({ value: { declaration }, node, compiler }: WrittenValue): ts.Type | undefined {
  if (!declaration.options.schema) return undefined;
  return listDecoratorCalls(compiler, node, declaration.decorator)
    .flatMap((call) => call.arguments.map((argument) => compiler.checker.getTypeAtLocation(argument)))
    .map((type) => findPart(compiler, findPart(compiler, type, 'schema') ?? type, '~standard', 'types', 'output'))
    .find(Boolean);
}

/** The instance that `@Body(Note)` or `@Query({ type: Note })` gives. */
function findNamedClass({ value, node, compiler }: WrittenValue): ts.Type | undefined {
  if (!(value.type instanceof ClassReader) || value.declaration.options.schema) return undefined;
  return listDecoratorCalls(compiler, node, value.declaration.decorator)
    .flatMap((call) => call.arguments.map((argument) => compiler.checker.getTypeAtLocation(argument)))
    .map((type) => findPart(compiler, type, 'prototype') ?? findPart(compiler, type, 'type', 'prototype'))
    .find(Boolean);
}

/** Nothing if it has overloads. */
function findLoader(checked: WrittenValue): ts.Signature | undefined {
  const symbol = findLoaderSymbol(checked);
  const signatures = symbol ? checked.compiler.checker.getTypeOfSymbol(symbol).getCallSignatures() : [];
  return signatures.length === 1 ? signatures[0] : undefined;
}

function findLoaderSymbol({ value, node, compiler, declarations }: WrittenValue): ts.Symbol | undefined {
  const { checker, enums } = compiler;
  const { load } = value.declaration.options;
  if (typeof load !== 'function') {
    const instance = load && isClass(load[0]) ? declarations.findInstanceType(load[0]) : undefined;
    const symbol = instance?.getSymbol();
    return symbol && (instance!.getProperty(load![1]) ?? checker.getTypeOfSymbol(symbol).getProperty(load![1]));
  }
  return listDecorators(compiler, node)
    .flatMap((decorator) => listNodes<ts.CallExpression>(decorator, enums.SyntaxKind.CallExpression))
    .flatMap((call) => call.arguments.map((argument) => checker.getTypeAtLocation(argument).getProperty('load')))
    .find(Boolean);
}

function isConvertedAs({ type, declaration, initial }: ValuePlan, { scalar, isList }: DeclaredType): boolean {
  // The initializer of such a property decides, when the first instance is built.
  if (isFromRoute(declaration) && initial?.() !== undefined) return true;
  const [item] = [type].flat();
  return !SCALARS.has(item) || (item === scalar && Array.isArray(type) === isList);
}

/** The class of a body or a query, and those that it holds. */
function checkClass(root: Class, { value, declared: { item }, compiler, declarations }: WrittenValue): Warning[] {
  const { decorator, options } = value.declaration;
  const isPartial = 'partial' in options && options.partial === true;
  const findings: Warning[] = [];
  const classes = new Map([[root, item]]);
  // The loop also visits the classes that it adds.
  for (const [type, written] of classes) {
    // Several classes may share a name, and the type that was written tells which is meant.
    const instance = written.getSymbol()?.name === type.name ? written : declarations.findInstanceType(type);
    for (const field of listInputFields(readModel(type, 'input'))) {
      const symbol = instance?.getProperty(field.name);
      const node = compiler.findDeclaration(symbol);
      if (!symbol || !node) continue;
      const declared = readDeclaredType(compiler.checker.getTypeOfSymbol(symbol), compiler);
      for (const inner of listItemClasses(field)) classes.set(inner, declared.item);
      const label = `${type.name}.${field.name}`;
      const mismatches = [
        decorator === 'Query' ? checkFieldConversion(field, declared) : undefined,
        isPartial ? undefined : checkFieldOptional(field, declared),
        checkFieldChoice(field, declared),
        checkKeys(field, declared, compiler),
      ];
      findings.push(...toFindings(label, { label, source: locate(node) }, mismatches));
    }
  }
  return findings;
}

function checkFieldConversion({ item, transforms }: Field, { scalar, members }: DeclaredType): TypeProblem | undefined {
  if (!scalar || scalar === String || members || item.kind !== 'unknown' || transforms.length > 0) return undefined;
  return [STAYS_TEXT, describeUnconverted(scalar.name), `Write: @Type(() => ${scalar.name})`];
}

function checkFieldOptional({ rules, initial }: Field, { isOptional }: DeclaredType): TypeProblem | undefined {
  const isRequired = initial === undefined && rules.some(isCheck) && !hasRule(rules, RuleType.condition);
  if (!isOptional || !isRequired) return undefined;
  return [MISMATCH, 'is optional by its type, but its rules refuse a request without it', 'Write: @IsOptional()'];
}

function checkFieldChoice({ rules, transforms }: Field, declared: DeclaredType): TypeProblem | undefined {
  const { members, enumName, isList } = declared;
  const mayBeChecked = (rule: Field['rules'][0]): boolean =>
    listAllowedValues(rule) !== undefined || (isCheck(rule) && !RULES_FOR_ANY_TEXT.includes(rule.name ?? ''));
  if (!members || transforms.length > 0 || rules.some(mayBeChecked)) return undefined;
  const each = isList ? ', { each: true }' : '';
  const rule = enumName ? `@IsEnum(${enumName}${each})` : `@IsIn(${formatMembers(members)}${each})`;
  return [MISMATCH, UNCHECKED_CHOICE, `Write: ${rule}`];
}

/** Metadata has no trace of a Record, or of a Map in a union or without a decorator. Read as a list, it loses its keys. */
function checkKeys(field: Field, { item, isList, scalar }: DeclaredType, compiler: Compiler): TypeProblem | undefined {
  if (isList || field.collection === 'map' || field.transforms.length > 0) return undefined;
  if (findBuiltInName(compiler, item) === 'Map') {
    return [MISMATCH, 'is a Map by its type, but that was not recorded', 'Write an initializer: = new Map()'];
  }
  const hasAnyKeys = item.getStringIndexType() ?? item.getNumberIndexType();
  const isRecord = hasAnyKeys && !scalar && !compiler.checker.isArrayLikeType(item);
  if (!isRecord || (field.collection !== 'list' && field.item.kind !== 'unknown')) return undefined;
  const fix = 'Write it as a Map, or give it only @IsObject()';
  return [MISMATCH, 'is a Record by its type, but is not read as one', fix];
}

function readDeclaredType(type: ts.Type, compiler: Compiler): DeclaredType {
  const { checker, enums } = compiler;
  const present = checker.getNonNullableType(type);
  const arrayItem = findArrayItem(compiler, present);
  const item = arrayItem ?? present;
  const alternatives = listAlternatives(compiler, item);
  const scalars = new Set(alternatives.map((each) => findScalar(compiler, each)));
  const literals = alternatives.flatMap((each) => readLiteral(compiler, each) ?? []);
  const isChoice = literals.length === alternatives.length && !scalars.has(Boolean);
  const symbol = item.getSymbol();
  return {
    isOptional: listAlternatives(compiler, type).some((each) => isAbsent(compiler, each)),
    isList: arrayItem !== undefined,
    item,
    scalar: scalars.size === 1 ? [...scalars][0] : undefined,
    members: isChoice ? literals.sort(compareLiterals) : undefined,
    enumName: symbol && symbol.flags & enums.SymbolFlags.RegularEnum ? symbol.name : undefined,
  };
}

function formatMembers(members: readonly Literal[]): string {
  const written = members.map((each) => (typeof each === 'string' ? `'${each.replace(/['\\]/g, '\\$&')}'` : each));
  return `[${written.join(', ')}]`;
}
