import { PatternError } from '../errors/route-errors';
import { suggest } from '../support/did-you-mean';
import { getMessage } from '../support/thrown';
import { isOptional, parsePattern, type ParamSyntax, type PathNode, type SquareBrackets } from './parse';
import { compileRequirement, regexEngine, type Requirement } from './requirement';
import { NAME_PATTERNS, PREFIX_PATTERNS, TYPES } from './types';

/** Regular expressions by parameter or type name. */
export type Requirements = Readonly<Record<string, string | RegExp>>;

/** The router's options that decide what a path or host says. */
export interface SyntaxOptions {
  readonly types: Requirements;
  readonly squareBrackets: SquareBrackets;
}

/** A parameter with the requirement that won. */
export interface Param {
  readonly name: string;
  readonly requirement: Requirement | undefined;
  readonly type: string | undefined;
  /** Set when the requirement compiles, but is probably not what its author meant. */
  readonly misreading: string | undefined;
}

export interface Pattern {
  readonly text: string;
  readonly nodes: readonly PathNode<Param>[];
  readonly params: readonly Param[];
}

/** Parses each piece (a group's path, then a route's) apart, and gives every parameter its requirement. */
export function resolvePattern(
  pieces: readonly string[],
  requirements: Requirements,
  { types, squareBrackets }: SyntaxOptions,
): Pattern {
  const params: Param[] = [];

  function resolve(node: PathNode): PathNode<Param> {
    if (typeof node === 'string') return node;
    if (isOptional(node)) return { nodes: node.nodes.map(resolve), needsValue: node.needsValue };
    const { name, type } = node;
    if (name === '__proto__') fail(node, 'No object can hold a parameter named __proto__', 'Rename it.');
    if (params.some((param) => param.name === name)) fail(node, `The parameter "${name}" is used twice`, 'Rename one.');
    const requirement = compile(node, choosePattern(node, requirements, types));
    const misreading = requirement?.misreading;
    if (misreading && squareBrackets === 'optional') {
      fail(node, `JavaScript misreads the requirement of "${name}"`, misreading);
    }
    const resolved = { name, type, requirement, misreading };
    params.push(resolved);
    return resolved;
  }

  const nodes: PathNode<Param>[] = [];
  for (const piece of pieces) {
    for (const node of parsePattern(piece, squareBrackets)) nodes.push(resolve(node));
  }
  return { text: pieces.join(''), nodes, params };
}

/** The first that applies: the type, the inline pattern, the requirement, then what the parameter's form implies. */
function choosePattern(
  param: ParamSyntax,
  requirements: Requirements,
  types: Requirements,
): string | RegExp | undefined {
  const { name, form, type } = param;
  if (type !== undefined) {
    const known = { ...TYPES, ...types };
    return getOwn(known, type) ?? fail(param, `Unknown type "${type}"`, suggest(type, Object.keys(known)));
  }
  const given = param.inline ?? getOwn(requirements, name);
  if (given !== undefined) return given;
  if (form === 'square') return getOwn(types, name) ?? getOwn(NAME_PATTERNS, name);
  return form === 'double' ? PREFIX_PATTERNS.s : undefined;
}

function compile(param: ParamSyntax, pattern: string | RegExp | undefined): Requirement | undefined {
  if (pattern === undefined) return undefined;
  try {
    return compileRequirement(pattern);
  } catch (error) {
    const problem = `The requirement of "${param.name}" does not compile: ${getMessage(error)}`;
    const phpFix = regexEngine.get().explainPhpSyntax(typeof pattern === 'string' ? pattern : pattern.source);
    return fail(param, problem, phpFix ?? 'Write it as a JavaScript regular expression.');
  }
}

function getOwn(patterns: Requirements, name: string): string | RegExp | undefined {
  return Object.hasOwn(patterns, name) ? patterns[name] : undefined;
}

function fail({ pattern, at }: ParamSyntax, problem: string, fix: string): never {
  throw new PatternError(problem, pattern, at + 1, fix);
}
