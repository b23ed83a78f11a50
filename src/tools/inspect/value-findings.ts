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
import { listDecorators, listNodes, locate } from './compiler/syntax';
import {
  compareLiterals,
  findArrayItem,
  findBuiltInName,
  findScalar,
  isAbsent,
  isFromLibrary,
  listAlternatives,
  readLiteral,
  type Literal,
  type ScalarConstructor,
} from './compiler/type-queries';

interface CheckContext {
  readonly route: CompiledRoute;
  readonly compiler: Compiler;
  readonly declarations: Declarations;
}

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

/** An option that a decorator needs, for routemark to do what the type says. */
interface MissingOption {
  readonly code: Warning['code'];
  readonly problem: string;
  readonly option: string;
}

const MISMATCH = 'WARN_TYPE_MISMATCH';
const UNCHECKED_CHOICE = 'takes only some values by its type, but nothing checks that';
const TEXT_DECORATORS = ['ConstructorParam', 'RouteParam', 'QueryParam', 'Header'];
const RULES_FOR_ANY_TEXT = ['isString', 'isNumber', 'isInt', 'isNotEmpty', 'isArray'];

/** Compares the type of a decorated parameter or property with what routemark does for it. */
export function checkValueType(value: ValuePlan, node: ts.Node, context: CheckContext): Warning[] {
  const { decorator, name, options } = value.declaration;
  if (options.schema || decorator === 'ParamDecorator' || isAbsentFrom(context.route, value)) return [];
  const declared = readDeclaredType(context.compiler.checker.getTypeAtLocation(node), context.compiler);
  const isText = TEXT_DECORATORS.includes(decorator) && !options.load;
  const missingOptions = [
    findMissingOptional(value, node, declared),
    isText ? findMissingType(value, node, declared, context) : undefined,
    findMissingKeyType(value, node, context),
  ];
  const findings = missingOptions
    .filter((missing) => missing !== undefined)
    .map(({ code, problem, option }) => ({
      code,
      problem: `@${decorator}(${name ? `'${name}'` : ''}) ${problem}`,
      places: [{ label: value.place().label, source: locate(node) }],
      fix: `Write: @${decorator}(${name ? `'${name}', ` : ''}{ ${option} })`,
    }));

  const [reader] = [value.type].flat();
  if (isText) return [...findings, ...findObjectThatGetsText(value, node, declared, context.compiler)];
  if (!(reader instanceof ClassReader)) return findings;
  const isPartial = 'partial' in options && options.partial === true;
  return [
    ...findings,
    ...checkClass(reader.type, declared.item, { isPartial, isQuery: decorator === 'Query' }, context),
  ];
}

/** A controller's value is planned for each of its routes, also for those that do not have the parameter. */
function isAbsentFrom({ params, record }: CompiledRoute, { declaration }: ValuePlan): boolean {
  const name = declaration.name!;
  return (
    isFromRoute(declaration) && !params.some((each) => each.name === name) && !Object.hasOwn(record.defaults, name)
  );
}

/** A class there is refused at start, but an interface or an alias leaves no trace in the metadata. */
function findObjectThatGetsText(
  value: ValuePlan,
  node: ts.Node,
  { item }: DeclaredType,
  compiler: Compiler,
): Warning[] {
  const { checker, enums } = compiler;
  const isRow = (type: ts.Type): boolean =>
    Boolean(type.flags & (enums.TypeFlags.Object | enums.TypeFlags.Intersection)) &&
    !findScalar(compiler, type) &&
    !checker.isArrayLikeType(type) &&
    // Text is also a String, an Object and a {}.
    !(isFromLibrary(compiler, type.getSymbol()) && ['String', 'Object'].includes(type.getSymbol()!.name)) &&
    type.getProperties().length > 0;
  if (!listAlternatives(compiler, item).every(isRow)) return [];
  const { decorator, name } = value.declaration;
  return [
    {
      code: 'WARN_STAYS_TEXT',
      problem: `@${decorator}('${name}') gets text, but its type is ${checker.typeToString(item)}`,
      places: [{ label: value.place().label, source: locate(node) }],
      fix: "Load it, as in { load: [Service, 'find'] }, or give a schema that makes the object.",
    },
  ];
}

function findUnconvertedField(field: Field, { scalar, members }: DeclaredType, place: Place): Warning[] {
  if (!scalar || scalar === String || members || field.item.kind !== 'unknown' || field.transforms.length > 0) {
    return [];
  }
  return [
    {
      code: 'WARN_STAYS_TEXT',
      problem: `${place.label} is not converted to ${scalar.name}, because its type was not recorded`,
      places: [place],
      fix: `Write: @Type(() => ${scalar.name})`,
    },
  ];
}

function findMissingOptional(
  { declaration }: ValuePlan,
  node: ts.Node,
  declared: DeclaredType,
): MissingOption | undefined {
  const { decorator, options } = declaration;
  const hasDefault = options.default !== undefined || (node as ts.ParameterDeclaration).initializer !== undefined;
  const isRequired = !isFromRoute(declaration) && decorator !== 'Query' && !options.optional && !hasDefault;
  if (!declared.isOptional || !isRequired) return undefined;
  return {
    code: MISMATCH,
    problem: 'is optional by its type, but a request without it gets a 400',
    option: 'optional: true',
  };
}

/** For a value that comes as text. */
function findMissingType(
  value: ValuePlan,
  node: ts.Node,
  declared: DeclaredType,
  { route, compiler }: CheckContext,
): MissingOption | undefined {
  if (value.members) return undefined;
  const { declaration } = value;
  const { members, enumName, scalar, isList } = declared;
  const inList = (text: string): string => (isList ? `[${text}]` : text);
  const isLimitedByPath =
    isFromRoute(declaration) && route.params.some(({ name, requirement }) => name === declaration.name && requirement);
  const hasRules = declaration.property !== undefined && listDecorators(compiler, node).length > 1;
  if (members && !isLimitedByPath && !hasRules) {
    const option = enumName ? `type: ${inList(enumName)}` : `oneOf: ${formatMembers(members)}`;
    return { code: MISMATCH, problem: UNCHECKED_CHOICE, option };
  }
  if (!scalar || isConvertedAs(value, declared)) return undefined;
  const wanted = inList(scalar.name);
  return {
    code: 'WARN_STAYS_TEXT',
    problem: `is not converted to ${wanted}, because its type was not recorded`,
    option: `type: ${wanted}`,
  };
}

/** A loader that compares text with a number finds nothing, and each request gets a 404. */
function findMissingKeyType(value: ValuePlan, node: ts.Node, context: CheckContext): MissingOption | undefined {
  if (value.loader === undefined || value.type !== String) return undefined;
  const { compiler } = context;
  const signatures = findLoaderType(value, node, context)?.getCallSignatures() ?? [];
  const key = signatures.length === 1 ? signatures[0]!.getParameters()[0] : undefined;
  const declared = key && readDeclaredType(compiler.checker.getTypeOfSymbol(key), compiler);
  if (!declared?.scalar || declared.scalar === String || declared.isList) return undefined;
  return {
    code: 'WARN_STAYS_TEXT',
    problem: `gives text to its loader, which takes a ${declared.scalar.name}`,
    option: `type: ${declared.scalar.name}, load: …`,
  };
}

function findLoaderType(
  value: ValuePlan,
  node: ts.Node,
  { compiler, declarations }: CheckContext,
): ts.Type | undefined {
  const { checker, enums } = compiler;
  const { load } = value.declaration.options;
  let symbol: ts.Symbol | undefined;
  if (typeof load === 'function') {
    symbol = listDecorators(compiler, node)
      .flatMap((decorator) => listNodes<ts.CallExpression>(decorator, enums.SyntaxKind.CallExpression))
      .flatMap((call) => call.arguments.map((argument) => checker.getTypeAtLocation(argument).getProperty('load')))
      .find(Boolean);
  } else if (load && isClass(load[0])) {
    symbol = declarations.findInstanceType(load[0])?.getProperty(load[1]);
  }
  return symbol && checker.getTypeOfSymbol(symbol);
}

function isConvertedAs({ type, declaration, initial }: ValuePlan, { scalar, isList }: DeclaredType): boolean {
  // The initializer of such a property decides, when the first instance is built.
  if (isFromRoute(declaration) && initial?.() !== undefined) return true;
  const [item] = [type].flat();
  return !SCALARS.has(item) || (item === scalar && Array.isArray(type) === isList);
}

/** The class of a body or a query, and those that it holds. */
function checkClass(
  root: Class,
  rootType: ts.Type,
  { isPartial, isQuery }: { isPartial: boolean; isQuery: boolean },
  { compiler, declarations }: CheckContext,
): Warning[] {
  const findings: Warning[] = [];
  const classes = new Map([[root, rootType]]);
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
      const places = [{ label, source: locate(node) }];
      if (isQuery) findings.push(...findUnconvertedField(field, declared, places[0]!));
      const problems = [...checkField(field, declared, isPartial), ...checkKeys(field, declared, compiler)];
      findings.push(
        ...problems.map(([problem, fix]): Warning => ({ code: MISMATCH, problem: `${label} ${problem}`, places, fix })),
      );
    }
  }
  return findings;
}

function checkField(
  { rules, transforms, initial }: Field,
  declared: DeclaredType,
  isPartial: boolean,
): [problem: string, fix: string][] {
  const { members, enumName, isList } = declared;
  const mayBeChecked = (rule: Field['rules'][0]): boolean =>
    listAllowedValues(rule) !== undefined || (isCheck(rule) && !RULES_FOR_ANY_TEXT.includes(rule.name ?? ''));
  const problems: [string, string][] = [];
  const isRequired = !isPartial && initial === undefined && rules.some(isCheck) && !hasRule(rules, RuleType.condition);
  if (declared.isOptional && isRequired) {
    problems.push(['is optional by its type, but its rules refuse a request without it', 'Write: @IsOptional()']);
  }
  if (members && transforms.length === 0 && !rules.some(mayBeChecked)) {
    const each = isList ? ', { each: true }' : '';
    const rule = enumName ? `@IsEnum(${enumName}${each})` : `@IsIn(${formatMembers(members)}${each})`;
    problems.push([UNCHECKED_CHOICE, `Write: ${rule}`]);
  }
  return problems;
}

/** Metadata has no trace of a Record, or of a Map in a union or without a decorator. Read as a list, it loses its keys. */
function checkKeys(
  { item, collection, transforms }: Field,
  declared: DeclaredType,
  compiler: Compiler,
): [problem: string, fix: string][] {
  if (declared.isList || collection === 'map' || transforms.length > 0) return [];
  if (findBuiltInName(compiler, declared.item) === 'Map') {
    return [['is a Map by its type, but that was not recorded', 'Write an initializer: = new Map()']];
  }
  const hasAnyKeys = declared.item.getStringIndexType() ?? declared.item.getNumberIndexType();
  const isRecord = hasAnyKeys && !declared.scalar && !compiler.checker.isArrayLikeType(declared.item);
  if (!isRecord || (collection !== 'list' && item.kind !== 'unknown')) return [];
  return [['is a Record by its type, but is not read as one', 'Write it as a Map, or give it only @IsObject()']];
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
