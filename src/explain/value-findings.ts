import type ts from 'typescript';
import type { Compiler } from '../compiler/compiler';
import type { Declarations } from '../compiler/declarations';
import { listDecorators, locate } from '../compiler/syntax';
import {
  compareLiterals,
  findScalar,
  isAbsent,
  listAlternatives,
  listTypeArguments,
  readLiteral,
  type Literal,
} from '../compiler/type-queries';
import { readModel } from '../models/class-model';
import { hasRule, isCheck, listAllowedValues, RuleType } from '../models/class-rules';
import { listInputFields, listItemClasses, type Field } from '../models/fields';
import { ClassReader } from '../models/reader/class-reader';
import { SCALARS } from '../models/scalars';
import type { CompiledRoute } from '../routing/compiled-route';
import type { Class } from '../support/classes';
import { isFromRoute, type ValuePlan } from '../values/value-plan';
import type { Finding } from './findings';

interface Setting {
  readonly route: CompiledRoute;
  readonly compiler: Compiler;
  readonly declarations: Declarations;
}

/** What a declared type says of a value. */
interface Declared {
  readonly isOptional: boolean;
  readonly isList: boolean;
  /** The type itself, or that of its items. */
  readonly item: ts.Type;
  readonly scalar: unknown;
  /** The values of an enum or a union of literals. */
  readonly members: readonly Literal[] | undefined;
  readonly enumName: string | undefined;
}

const TEXT_DECORATORS = ['ConstructorParam', 'RouteParam', 'QueryParam', 'Header'];
const RULES_FOR_ANY_TEXT = ['isString', 'isNumber', 'isInt', 'isNotEmpty', 'isArray'];

/** Compares the type of a decorated parameter or property with what routemark does for it. */
export function checkValueType(value: ValuePlan, node: ts.Node, setting: Setting): Finding[] {
  const { decorator, name, options } = value.declaration;
  if (options.schema || decorator === 'ParamDecorator') return [];
  const declared = readDeclared(setting.compiler.checker.getTypeAtLocation(node), setting.compiler);
  const report = (problem: string, option: string): Finding => ({
    problem: `@${decorator}(${name ? `'${name}'` : ''}) ${problem}`,
    places: [{ label: value.place().label, source: locate(node) }],
    fix: `Write: @${decorator}(${name ? `'${name}', ` : ''}{ ${option} })`,
  });
  const findings: Finding[] = [];

  const hasDefault = options.default !== undefined || (node as ts.ParameterDeclaration).initializer !== undefined;
  const mayBeRequired = !isFromRoute(value.declaration) && decorator !== 'Query';
  if (declared.isOptional && mayBeRequired && !options.optional && !hasDefault) {
    findings.push(report('is optional by its type, but a request without it gets a 400', 'optional: true'));
  }
  if (!TEXT_DECORATORS.includes(decorator)) {
    const reader = [value.type].flat()[0];
    return reader instanceof ClassReader
      ? [
          ...findings,
          ...checkClass(reader.type, declared.item, 'partial' in options && options.partial === true, setting),
        ]
      : findings;
  }

  const inList = (text: string): string => (declared.isList ? `[${text}]` : text);
  const isLimitedByPath =
    isFromRoute(value.declaration) && setting.route.params.some((each) => each.name === name && each.requirement);
  const hasRules = value.declaration.property !== undefined && listDecorators(setting.compiler, node).length > 1;
  if (declared.members && !value.members && !isLimitedByPath && !hasRules) {
    const option = declared.enumName
      ? `type: ${inList(declared.enumName)}`
      : `oneOf: ${formatMembers(declared.members)}`;
    findings.push(report('takes only some values by its type, but nothing checks that', option));
  } else if (declared.scalar && !value.members && !isConvertedAs(value, declared)) {
    const wanted = inList((declared.scalar as Class).name);
    findings.push(report(`is not converted to ${wanted}, because its type was not recorded`, `type: ${wanted}`));
  }
  return findings;
}

function isConvertedAs({ type, declaration, initial }: ValuePlan, { scalar, isList }: Declared): boolean {
  // The initializer of such a property decides, when the first instance is built.
  if (isFromRoute(declaration) && initial?.() !== undefined) return true;
  const [item] = [type].flat();
  return !SCALARS.has(item) || (item === scalar && Array.isArray(type) === isList);
}

/** The class of a body or a query, and those that it holds. */
function checkClass(
  root: Class,
  rootType: ts.Type,
  isPartial: boolean,
  { compiler, declarations }: Setting,
): Finding[] {
  const findings: Finding[] = [];
  const classes = new Map([[root, rootType]]);
  for (const [type, written] of classes) {
    // Several classes may share a name, and the type that was written tells which is meant.
    const instance = written.getSymbol()?.name === type.name ? written : declarations.findInstanceType(type);
    for (const field of listInputFields(readModel(type, 'input'))) {
      const symbol = instance?.getProperty(field.name);
      const node = compiler.findDeclaration(symbol);
      if (!symbol || !node) continue;
      const declared = readDeclared(compiler.checker.getTypeOfSymbol(symbol), compiler);
      for (const inner of listItemClasses(field)) classes.set(inner, declared.item);
      const places = [{ label: `${type.name}.${field.name}`, source: locate(node) }];
      const problems = checkField(field, declared, isPartial);
      findings.push(...problems.map(([problem, fix]) => ({ problem: `${places[0]!.label} ${problem}`, places, fix })));
    }
  }
  return findings;
}

function checkField(
  { rules, transforms, initial }: Field,
  declared: Declared,
  isPartial: boolean,
): [problem: string, fix: string][] {
  const { members, enumName, isList } = declared;
  const mayBeChecked = (rule: Field['rules'][0]): boolean =>
    listAllowedValues(rule) !== undefined || (isCheck(rule) && !RULES_FOR_ANY_TEXT.includes(rule.name ?? ''));
  const problems: [string, string][] = [];
  if (
    declared.isOptional &&
    !isPartial &&
    initial === undefined &&
    rules.some(isCheck) &&
    !hasRule(rules, RuleType.condition)
  ) {
    problems.push(['is optional by its type, but its rules refuse a request without it', 'Write: @IsOptional()']);
  }
  if (members && transforms.length === 0 && !rules.some(mayBeChecked)) {
    const each = isList ? ', { each: true }' : '';
    const rule = enumName ? `@IsEnum(${enumName}${each})` : `@IsIn(${formatMembers(members)}${each})`;
    problems.push(['takes only some values by its type, but nothing checks that', `Write: ${rule}`]);
  }
  return problems;
}

function readDeclared(type: ts.Type, compiler: Compiler): Declared {
  const { checker, enums } = compiler;
  const present = checker.getNonNullableType(type);
  const isList = checker.isArrayType(present);
  const item = isList ? listTypeArguments(compiler, present)[0]! : present;
  const alternatives = listAlternatives(compiler, item);
  const scalars = new Set(alternatives.map((each) => findScalar(compiler, each)));
  const literals = alternatives.flatMap((each) => readLiteral(compiler, each) ?? []);
  const isChoice = literals.length === alternatives.length && !scalars.has(Boolean);
  const symbol = item.getSymbol();
  return {
    isOptional: listAlternatives(compiler, type).some((each) => isAbsent(compiler, each)),
    isList,
    item,
    scalar: scalars.size === 1 ? [...scalars][0] : undefined,
    members: isChoice ? literals.sort(compareLiterals) : undefined,
    enumName: symbol && symbol.flags & enums.SymbolFlags.RegularEnum ? symbol.name : undefined,
  };
}

function formatMembers(members: readonly Literal[]): string {
  return `[${members.map((each) => (typeof each === 'string' ? `'${each.replace(/['\\]/g, '\\$&')}'` : each)).join(', ')}]`;
}
