import type ts from 'typescript';
import type { Compiler } from '../inspect/compiler/compiler';
import { listOrigins } from '../inspect/compiler/origins';
import { findOwnName, findSymbol, listNodes } from '../inspect/compiler/syntax';
import {
  descendsFrom,
  findBuiltInName,
  listAlternatives,
  listBaseTypes,
  readLiteral,
} from '../inspect/compiler/type-queries';

/** A declaration file does not show what a constructor gives to `super`. */
const OWN_STATUSES = new Map([
  ['MatchError', 400],
  ['RouteNotFoundError', 404],
  ['MethodNotAllowedError', 405],
]);

/** By descent, not by shape: data may have a `name` and a `message` too. */
export function isErrorType(compiler: Compiler, type: ts.Type): boolean {
  return descendsFrom(compiler, type, (each) => findBuiltInName(compiler, each) === 'Error');
}

/**
 * The statuses that the code shows for the errors that a handler returns.
 * @param types the errors in its return type
 */
export function listErrorStatuses(compiler: Compiler, handler: ts.Symbol | undefined, types: ts.Type[]): number[] {
  const origins = listOrigins(compiler, handler, {
    isWanted: (type) => isErrorType(compiler, type),
    isMaker: ({ kind }: ts.Node) => kind === compiler.enums.SyntaxKind.NewExpression,
  });
  const made = origins
    .filter((origin) => origin !== 'unseen')
    .map((call) => ({ type: compiler.checker.getTypeAtLocation(call), given: [...(call.arguments ?? [])] }));
  const isHttpError = (type: ts.Type): boolean => findOwnName(compiler, type) === 'HttpError';
  return [...made, ...types.map((type) => ({ type, given: [] }))]
    .filter(({ type }) => descendsFrom(compiler, type, isHttpError))
    .flatMap(({ type, given }) => listStatuses(compiler, type, given));
}

/** @param given the arguments of the class's constructor, as far as they are known */
function listStatuses(compiler: Compiler, type: ts.Type, given: readonly ts.Node[]): number[] {
  const { checker } = compiler;
  const ownName = findOwnName(compiler, type);
  if (ownName === 'HttpError') return given[0] ? listNumbers(compiler, checker.getTypeAtLocation(given[0])) : [];
  const ownStatus = OWN_STATUSES.get(ownName ?? '');
  if (ownStatus) return [ownStatus];
  const property = type.getProperty('status');
  const declared = property ? listNumbers(compiler, checker.getTypeOfSymbol(property)) : [];
  if (declared.length > 0) return declared;
  const passedOn = listSuperArguments(compiler, type, given);
  return listBaseTypes(compiler, type).flatMap((base) => listStatuses(compiler, base, passedOn));
}

function listSuperArguments(compiler: Compiler, type: ts.Type, given: readonly ts.Node[]): readonly ts.Node[] {
  const { SyntaxKind } = compiler.enums;
  const { members = [] } = (compiler.findDeclaration(type.getSymbol()) ?? {}) as Partial<ts.ClassDeclaration>;
  const constructor = [...members].findLast(({ kind }) => kind === SyntaxKind.Constructor);
  if (!constructor) return given;
  const parameters = [...(constructor as ts.ConstructorDeclaration).parameters];
  const call = listNodes<ts.CallExpression>(constructor, SyntaxKind.CallExpression).find(
    ({ expression }) => expression.kind === SyntaxKind.SuperKeyword,
  );
  return [...(call?.arguments ?? [])].map((argument) => {
    const declaration = compiler.findDeclaration(findSymbol(compiler, argument));
    const index = parameters.findIndex(({ pos }) => pos === declaration?.pos);
    return given[index] ?? parameters[index]?.initializer ?? argument;
  });
}

function listNumbers(compiler: Compiler, type: ts.Type): number[] {
  return listAlternatives(compiler, type)
    .map((member) => readLiteral(compiler, member))
    .filter((literal) => typeof literal === 'number');
}
