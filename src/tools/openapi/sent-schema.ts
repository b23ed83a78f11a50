import type ts from 'typescript';
import { describeOutputScalar, orNull, SCALAR_SCHEMAS, type Json } from '../../features/models/schema/json-schema';
import { View, type ViewProperty } from '../../features/models/writer/view';
import type { Compiler } from '../inspect/compiler/compiler';
import type { Declarations } from '../inspect/compiler/declarations';
import {
  compareLiterals,
  findBuiltInName,
  findScalar,
  findTypeName,
  isAbsent,
  isAnyJson,
  isAnything,
  isCallable,
  isNullable,
  listAlternatives,
  listTypeArguments,
  readLiteral,
  type Literal,
} from '../inspect/compiler/type-queries';
import { combineAlternatives, nameRecursive, type SchemaOutput } from './schemas';

/** A generic type may grow with each level of itself, and never meet itself again. */
const MAX_DEPTH = 40;
const LISTS = [
  'Set',
  'ReadonlySet',
  'Iterable',
  'IterableIterator',
  'ArrayIterator',
  'MapIterator',
  'SetIterator',
  'Generator',
];
const TYPED_ARRAY = /^(?:Big)?(?:Int|Uint|Float)\d+(?:Clamped)?Array$/;
const MAPS = ['Map', 'ReadonlyMap'];
/** What the compiler calls a `#private` member, and one whose key is a symbol. */
const UNSENT_NAME = /^(?:#|__#|__@)/;
const EMPTY_VIEW = new View([], []);

/** The JSON Schema of what the writer makes of a value of some type. */
export class SentSchema {
  readonly #compiler: Compiler;
  readonly #declarations: Declarations;
  readonly #output: SchemaOutput;
  /** The types that are being described, outermost first. */
  readonly #ancestors: ts.Type[] = [];
  /** Where the innermost component starts among them. A circle through it ends at its name. */
  #componentAt = 0;
  /** How many results of a `toJSON` are around the type that is being described. */
  #copyDepth = 0;

  constructor(declarations: Declarations, output: SchemaOutput) {
    this.#compiler = declarations.compiler;
    this.#declarations = declarations;
    this.#output = output;
  }

  /** Ignores `undefined`, which is `null` in a list and a missing key in an object. */
  describe(type: ts.Type): Json {
    const { checker, enums } = this.#compiler;
    if (isAnything(this.#compiler, type)) return {};
    const known = type.flags & enums.TypeFlags.TypeParameter ? checker.getBaseConstraintOfType(type) : type;
    if (!known || isAnyJson(this.#compiler, known)) return {};
    const takesNull = isNullable(this.#compiler, known);
    const present = checker.getNonNullableType(known);
    if (present.flags & enums.TypeFlags.Never) return takesNull ? { type: 'null' } : { not: {} };
    const schema = this.#refer(present);
    return takesNull ? orNull(schema) : schema;
  }

  /** A type that has a name, or holds itself, becomes a component. Any other is described in place. */
  #refer(type: ts.Type): Json {
    const { schemas, warn } = this.#output;
    if (this.#ancestors.length > MAX_DEPTH) {
      warn('its return type has no end, and is any value from some depth on');
      return {};
    }
    const build = (): Json => {
      this.#ancestors.push(type);
      const schema = this.#describePresent(type);
      this.#ancestors.pop();
      return schema;
    };
    const { checker } = this.#compiler;
    const holdsItself = this.#ancestors.includes(type, this.#componentAt) && !checker.isArrayType(type);
    const keys = holdsItself && checker.getPropertiesOfType(type).map(({ name }) => name);
    const name = findTypeName(this.#compiler, type) ?? (keys && nameRecursive(keys));
    if (!name) return build();
    const symbol = this.#compiler.findAlias(type)?.symbol ?? type.getSymbol();
    const outerAt = this.#componentAt;
    this.#componentAt = this.#ancestors.length;
    const reference = schemas.refer(type, [name, `${name}Output`], () => ({
      ...build(),
      ...this.#describeJsDoc(symbol),
    }));
    this.#componentAt = outerAt;
    return reference;
  }

  #describePresent(type: ts.Type): Json {
    const compiler = this.#compiler;
    const { checker, enums } = compiler;
    if (type.flags & enums.TypeFlags.Union || readLiteral(compiler, type) !== undefined) {
      return this.describeUnion(listAlternatives(compiler, type));
    }
    const scalar = findScalar(compiler, type);
    if (scalar) return describeOutputScalar(scalar);
    if (checker.isTupleType(type)) return this.#describeTuple(type);

    const builtIn = findBuiltInName(compiler, type) ?? '';
    const [first, second] = listTypeArguments(compiler, type);
    if (first && (checker.isArrayType(type) || LISTS.includes(builtIn))) {
      return { type: 'array', items: this.#describeItem(first) };
    }
    if (second && MAPS.includes(builtIn)) return { type: 'object', additionalProperties: this.describe(second) };
    // JSON.stringify writes it by its indexes.
    if (TYPED_ARRAY.test(builtIn)) {
      return { type: 'object', additionalProperties: this.describe(type.getNumberIndexType()!) };
    }
    const item = checker.isArrayLikeType(type) ? type.getNumberIndexType() : undefined;
    return item ? { type: 'array', items: this.#describeItem(item) } : this.#describeInstance(type);
  }

  describeUnion(members: readonly ts.Type[]): Json {
    const literals: Literal[] = [];
    const others: Json[] = [];
    for (const member of members.filter((each) => !this.#isUnsent(each))) {
      const literal = readLiteral(this.#compiler, member);
      if (literal === undefined) others.push(this.describe(member));
      else literals.push(literal);
    }
    for (const kind of ['string', 'number', 'boolean']) {
      const values = [...new Set(literals.filter((each) => typeof each === kind))].sort(compareLiterals);
      if (kind === 'boolean' && values.length > 1) others.push({ type: kind });
      else if (values.length > 0) others.push({ type: kind, enum: values });
    }
    return combineAlternatives(others);
  }

  /** In a list, what JSON cannot hold becomes `null`. */
  #describeItem(type: ts.Type): Json {
    const schema = this.describe(type);
    return this.#mayBeUnsent(type) && !isNullable(this.#compiler, type) ? orNull(schema) : schema;
  }

  #describeTuple(type: ts.Type): Json {
    const { Required, Variable } = this.#compiler.enums.ElementFlags;
    const flags = this.#compiler.listTupleFlags(type);
    const items = listTypeArguments(this.#compiler, type)
      .slice(0, flags.length)
      .map((item) => this.#describeItem(item));
    const restAt = flags.findIndex((each) => each & Variable);
    const prefixItems = restAt < 0 ? items : items.slice(0, restAt);
    return {
      type: 'array',
      ...(prefixItems.length > 0 && { prefixItems }),
      minItems: flags.filter((each) => each & Required).length,
      ...(restAt < 0 ? { maxItems: items.length } : { items: combineAlternatives(items.slice(restAt)) }),
    };
  }

  #describeInstance(type: ts.Type): Json {
    const { checker } = this.#compiler;
    const view = this.#findView(type);
    const toJson = type.getProperty('toJSON');
    const signature = toJson && checker.getTypeOfSymbol(toJson).getCallSignatures().at(-1);
    if (!signature) return this.#describeRecord(type, view, false);
    this.#copyDepth++;
    const schema = this.#describeCopy(type, view, checker.getReturnTypeOfSignature(signature));
    this.#copyDepth--;
    return schema;
  }

  /** @param made what the type's `toJSON` returns */
  #describeCopy(type: ts.Type, view: View, made: ts.Type): Json {
    const { checker, enums } = this.#compiler;
    const isRecord = made.flags & enums.TypeFlags.Object && !checker.isArrayLikeType(made);
    // `{ ...this, label }` has a toJSON by its type, but the toJSON of a result is never called.
    const isSpread = made.flags & enums.TypeFlags.Intersection && made.getProperty('toJSON');
    // A toJSON cannot bring back what its class hides.
    if (made === type || isSpread || (isRecord && !view.isPlain)) {
      return this.#describeRecord(made, view, made !== type);
    }
    return this.describe(made);
  }

  #findView(type: ts.Type): View {
    return this.#declarations.listRuntimeClasses(type).reduce((view, each) => view.with(each), EMPTY_VIEW);
  }

  /** @param isCopy it is what a `toJSON` made, whose keys stand as they are */
  #describeRecord(type: ts.Type, view: View, isCopy: boolean): Json {
    const { checker, enums } = this.#compiler;
    const properties = new Map<string, Json>();
    const required: string[] = [];
    for (const symbol of checker.getPropertiesOfType(type)) {
      const property = view.properties.get(symbol.name);
      const isHidden = isCopy
        ? view.isKeyOfHidden(symbol.name) || (property?.isHidden && !view.findShownName(symbol.name))
        : view.hides(symbol.name);
      if (isHidden || UNSENT_NAME.test(symbol.name) || (view.isPlain && this.#isCopyOfHidden(symbol))) continue;
      const value = this.#findValueType(symbol, property);
      if (!value) continue;
      const key = isCopy ? symbol.name : (property?.key ?? symbol.name);
      properties.set(key, { ...this.#describeProperty(key, value, property), ...this.#describeJsDoc(symbol) });
      const isOptional = symbol.flags & enums.SymbolFlags.Optional || this.#mayBeUnsent(value);
      if (!isOptional && !property?.transforms.length) required.push(key);
    }
    const rest = type.getStringIndexType() ?? type.getNumberIndexType();
    return {
      type: 'object',
      ...(properties.size > 0 && { properties: Object.fromEntries(properties) }),
      ...(required.length > 0 && { required: required.sort() }),
      ...(rest && { additionalProperties: this.describe(rest) }),
    };
  }

  /** In `{ book: { ...this.book } }`, each property keeps its declaration in the class that may exclude it. */
  #isCopyOfHidden(symbol: ts.Symbol): boolean {
    const { checker, enums } = this.#compiler;
    const owner = this.#copyDepth > 0 ? this.#compiler.findDeclaration(symbol)?.parent : undefined;
    if (owner?.kind !== enums.SyntaxKind.ClassDeclaration) return false;
    return this.#findView(checker.getTypeAtLocation(owner)).hides(symbol.name);
  }

  /** Nothing for what is never sent. A getter or a method of a class is sent only if it is exposed. */
  #findValueType(symbol: ts.Symbol, property: ViewProperty | undefined): ts.Type | undefined {
    const { checker, enums } = this.#compiler;
    const type = checker.getTypeOfSymbol(symbol);
    const [method] = type.getCallSignatures();
    if (property?.isExposed) return method ? checker.getReturnTypeOfSignature(method) : type;
    const declaration = this.#compiler.findDeclaration(symbol);
    const isOnPrototype =
      declaration?.kind === enums.SyntaxKind.GetAccessor &&
      declaration.parent.kind !== enums.SyntaxKind.ObjectLiteralExpression;
    const isNeverThere = listAlternatives(this.#compiler, type).every((each) => this.#isUnsent(each));
    return isOnPrototype || isNeverThere ? undefined : type;
  }

  #describeProperty(key: string, type: ts.Type, property: ViewProperty | undefined): Json {
    const decorator = property?.typeDecorators.find(({ isFixed, discriminator }) => isFixed && !discriminator);
    const converted = decorator?.choose({ newObject: {}, object: {}, property: key });
    const isConverted = SCALAR_SCHEMAS.has(converted) && converted !== BigInt;
    if (isConverted) return this.#describeConverted(type, describeOutputScalar(converted));
    if (!property?.transforms.length) return this.describe(type);
    this.#output.warn(`"${key}" has a @Transform, so it is described as any value. Name what it gives with @Type`);
    return {};
  }

  /** `@Type` converts the items of a collection, and leaves it a collection. */
  #describeConverted(type: ts.Type, item: Json): Json {
    const compiler = this.#compiler;
    const present = compiler.checker.getNonNullableType(type);
    const builtIn = findBuiltInName(compiler, present) ?? '';
    let schema = item;
    if (compiler.checker.isArrayType(present) || LISTS.includes(builtIn)) schema = { type: 'array', items: item };
    else if (MAPS.includes(builtIn)) schema = { type: 'object', additionalProperties: item };
    return isNullable(compiler, type) ? orNull(schema) : schema;
  }

  #isUnsent(type: ts.Type): boolean {
    const { ESSymbolLike, Never } = this.#compiler.enums.TypeFlags;
    return isAbsent(this.#compiler, type) || Boolean(type.flags & (ESSymbolLike | Never)) || isCallable(type);
  }

  #mayBeUnsent(type: ts.Type): boolean {
    return listAlternatives(this.#compiler, type).some(
      (each) => this.#isUnsent(each) || isAnything(this.#compiler, each),
    );
  }

  #describeJsDoc(symbol: ts.Symbol | undefined): Json {
    const description = symbol && this.#compiler.readDocumentation(symbol);
    return description ? { description } : {};
  }
}
