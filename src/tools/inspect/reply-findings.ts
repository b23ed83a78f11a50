import type ts from 'typescript';
import type { PlannedRoute } from '../../core/app/planned-route';
import { findFilter, type DeclaredReply, type ReplyShape } from '../../core/controllers/returns';
import type { Warning } from '../../engine/errors/warnings';
import type { Class } from '../../engine/support/classes';
import { readModel } from '../../features/models/class-model';
import { listFields, type Field } from '../../features/models/fields';
import { createConflictFinder, describeConflict, isOpen } from './compiler/conflicts';
import type { Declarations, TypedHandler } from './compiler/declarations';
import { findOwnName, listDecoratorCalls, locate } from './compiler/syntax';
import {
  descendsFrom,
  findBuiltInName,
  findPart,
  findScalar,
  isAbsent,
  listAlternatives,
  listTypeArguments,
  readLiteral,
} from './compiler/type-queries';

/** What JSON has as text. */
const TEXTS: readonly unknown[] = [String, Date, BigInt];

/** @param written the type of the expression that declares the shape, where that is known */
type Compare = (given: ts.Type, shape: ReplyShape, written: ts.Type | undefined, path: string) => string | undefined;

/** Compares what a handler returns with the `@Returns` that filters it. */
export function checkReturnType(route: PlannedRoute, handler: TypedHandler, declarations: Declarations): Warning[] {
  const { compiler } = declarations;
  const { checker } = compiler;
  const { replies, record } = route;
  const node = compiler.findDeclaration(handler.symbol);
  if (!node || replies.length === 0) return [];
  const calls = listDecoratorCalls(compiler, node, 'Returns');
  // The route's own fields add replies, and change their order.
  const areInOrder = calls.length === replies.length && (record.status === undefined || calls.length === 1);
  const returned = checker.getReturnTypeOfSignature(handler.signature);

  return listAlternatives(compiler, checker.getAwaitedType(returned) ?? returned).flatMap((type) => {
    const [value = type, status] = findOwnName(compiler, type) === 'Responded' ? listTypeArguments(compiler, type) : [];
    const chosen = status && readLiteral(compiler, status);
    if (status && !chosen && !(status.flags & compiler.enums.TypeFlags.Undefined)) return [];
    const reply = findFilter(replies, (chosen as number | undefined) ?? record.status);
    const isOtherBody =
      replies.some((each) => each.type) && listAlternatives(compiler, value).some((each) => findScalar(compiler, each));
    if (!reply?.shape || isOtherBody) return [];
    const argument = areInOrder ? calls[replies.indexOf(reply)]?.arguments[0] : undefined;
    const written = argument && checker.getTypeAtLocation(argument);
    const conflict = createComparer(declarations, reply)(value, reply.shape, written, '');
    if (!conflict) return [];
    return {
      code: 'WARN_TYPE_MISMATCH',
      subject: '@Returns',
      problem: `The handler does not return what @Returns declares: ${conflict}`,
      places: [{ label: record.place.label, source: locate((node as ts.MethodDeclaration).name ?? node) }],
      fix: 'Return that, or correct the type in @Returns. A field that may be absent needs a "?".',
    };
  });
}

function createComparer(declarations: Declarations, { groups }: DeclaredReply): Compare {
  const { compiler } = declarations;
  const { checker, enums } = compiler;
  const isSameInJson = (...scalars: unknown[]): boolean => scalars.every((each) => TEXTS.includes(each));
  const listOwnFields = (type: ts.Type): Field[] =>
    declarations.listRuntimeClasses(type).flatMap((each) => listFields(readModel(each, 'output', groups)));

  /** Replies, errors, streams, Sets and their kin. What `Pick` makes is the language's too, and is called `__type`. */
  function isSentItsOwnWay(type: ts.Type): boolean {
    if (findScalar(compiler, type) || checker.isArrayLikeType(type)) return false;
    const isKnown = (each: ts.Type): boolean =>
      (findOwnName(compiler, each) ?? findBuiltInName(compiler, each) ?? '__type') !== '__type';
    return (
      descendsFrom(compiler, type, isKnown) ||
      type.getProperties().some(({ name }) => /^toJSON$|^__@iterator/.test(name))
    );
  }

  const compareToClass = createConflictFinder(compiler, {
    accepts: (...types) =>
      types.some(isSentItsOwnWay) || isSameInJson(...types.map((each) => findScalar(compiler, each))),
    ignores(given, wanted, { name, flags }) {
      const fields = listOwnFields(wanted);
      const isSent = fields.length === 0 || fields.some((each) => each.name === name && each.access !== 'hidden');
      const isChanged = [...fields, ...listOwnFields(given)].some((each) => each.name === name && changesValue(each));
      return !isSent || isChanged || !(flags & enums.SymbolFlags.Property);
    },
  });

  const compareEach: Compare = (given, ...rest) =>
    listAlternatives(compiler, checker.getNonNullableType(given))
      .filter((each) => !isOpen(compiler, each) && !isAbsent(compiler, each) && !isSentItsOwnWay(each))
      .map((each) => compare(each, ...rest))
      .find(Boolean);

  const compare: Compare = (given, shape, written, path) => {
    const scalar = findScalar(compiler, given);
    const item = checker.isArrayLikeType(given) ? given.getNumberIndexType() : undefined;
    const differ = (wanted: string): string => describeConflict(path, `${checker.typeToString(given)}, not ${wanted}`);
    switch (shape.kind) {
      case 'freeForm':
        return undefined;
      case 'scalar':
        return scalar === shape.type || isSameInJson(scalar, shape.type)
          ? undefined
          : differ(`a ${(shape.type as Class).name}`);
      case 'list':
        return item ? compareEach(item, shape.item, written?.getNumberIndexType(), `${path}[]`) : differ('a list');
      case 'class':
        return compareToClass(given, declarations.findInstanceType(shape.type) ?? given, path);
      case 'schema': {
        // yup and zod 3 take more than their input types say.
        const isExact =
          '_zod' in shape.schema || /valibot|arktype/.test(Reflect.get(shape.schema['~standard'], 'vendor'));
        const input = isExact ? findPart(compiler, written, '~standard', 'types', 'input') : undefined;
        return input && createConflictFinder(compiler, {})(given, input, path);
      }
    }
    if (scalar || item) return differ('an object');
    return [...shape.members]
      .map(([name, inner]) => {
        const part = findPart(compiler, given, name);
        if (part) return compareEach(part, inner, findPart(compiler, written, name), `${path}.${name}`);
        // A member that is a schema may be optional.
        return inner.kind === 'schema' || given.getStringIndexType()
          ? undefined
          : describeConflict(`${path}.${name}`, 'missing');
      })
      .find(Boolean);
  };

  return compareEach;
}

function changesValue({ transforms, isConverted, item }: Field): boolean {
  return transforms.length > 0 || (isConverted && item.kind !== 'class');
}
