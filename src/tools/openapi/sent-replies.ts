import type ts from 'typescript';
import type { PlannedRoute } from '../../core/app/planned-route';
import { findFilter } from '../../core/controllers/returns';
import { statusText } from '../../engine/errors/http-errors';
import type { Json, WarnOfOmission } from '../../features/models/schema/json-schema';
import type { Compiler } from '../inspect/compiler/compiler';
import type { Declarations, TypedHandler } from '../inspect/compiler/declarations';
import { listOrigins } from '../inspect/compiler/origins';
import { findOwnName, findSymbol, isFromRoutemark } from '../inspect/compiler/syntax';
import {
  findBuiltInName,
  findScalar,
  isAbsent,
  isAnything,
  listAlternatives,
  listTypeArguments,
  readLiteral,
} from '../inspect/compiler/type-queries';
import { isErrorType, listErrorStatuses } from './returned-errors';
import { combineAlternatives, type SchemaOutput } from './schemas';
import { SentSchema } from './sent-schema';

const JSON_TYPE = 'application/json';
const ANY_TYPE = '*/*';
const BYTES = ['Buffer', 'Uint8Array', 'ArrayBuffer', 'Blob', 'File', 'ReadableStream'];
const JSX_TYPES = ['Element', 'ReactElement', 'VNode'];
const BODILESS = ['204', '205', '304'];
const UNSEEN_REPLY = 'it returns a Reply whose making cannot be seen';

/** The responses of one handler, from its return type. A `Reply` has no type argument, so the call that makes it is read. */
export class SentReplies {
  readonly #compiler: Compiler;
  readonly #route: PlannedRoute;
  readonly #schema: SentSchema;
  readonly #warn: WarnOfOmission;
  /** Schemas by status, then by media type. */
  readonly #found = new Map<string, Map<string, Json[]>>();

  constructor(declarations: Declarations, route: PlannedRoute, output: SchemaOutput) {
    this.#route = route;
    this.#compiler = declarations.compiler;
    this.#schema = new SentSchema(declarations, output);
    this.#warn = output.warn;
  }

  describe({ signature, symbol }: TypedHandler, describeError: () => Json, namesSuccess: boolean): Json {
    const compiler = this.#compiler;
    const returned = compiler.checker.getReturnTypeOfSignature(signature);
    const type = compiler.checker.getAwaitedType(returned) ?? returned;
    const members = listAlternatives(compiler, type);
    for (const member of members) {
      if (findOwnName(compiler, member) === 'Responded') this.#addResponded(member, namesSuccess);
    }
    if (!namesSuccess) this.#addReturned(type, symbol, describeError);
    const responses = [...this.#found].map(([status, byType]) => {
      const types = [...byType.keys()].sort();
      const content = types.map((type) => [type, { schema: combineAlternatives(byType.get(type)!) }]);
      const description = /^\d+$/.test(status) ? statusText(Number(status)) : 'A status that the code chooses';
      return [status, { description, ...(content.length > 0 && { content: Object.fromEntries(content) }) }];
    });
    return Object.fromEntries(responses) as Json;
  }

  #addReturned(type: ts.Type, handler: ts.Symbol | undefined, describeError: () => Json): void {
    const compiler = this.#compiler;
    const members = listAlternatives(compiler, type);
    const errors = members.filter((member) => isErrorType(compiler, member));
    this.#addValues(type, this.#route.record.status);
    if (members.some((member) => findOwnName(compiler, member) === 'Reply')) this.#addReplies(handler);
    if (errors.length > 0) {
      // A returned error is answered as a thrown one is.
      for (const status of [...listErrorStatuses(compiler, handler, errors), 'default']) {
        this.#add(String(status), JSON_TYPE, describeError());
      }
    }
  }

  #addResponded(responded: ts.Type, namesSuccess: boolean): void {
    const compiler = this.#compiler;
    const [given, statuses] = listTypeArguments(compiler, responded) as [ts.Type, ts.Type];
    const value = compiler.checker.getAwaitedType(given) ?? given;
    for (const member of listAlternatives(compiler, statuses)) {
      const isChosen = findScalar(compiler, member) === Number;
      if (!isChosen && namesSuccess) continue;
      const status = isChosen ? String(readLiteral(compiler, member) ?? '2XX') : this.#route.record.status;
      // What filters the value describes it too.
      if (findFilter(this.#route.replies, Number(status) || 200)) this.#add(String(status));
      else if (findOwnName(compiler, value) === 'Reply') this.#add(String(status ?? 200), ANY_TYPE);
      else this.#addValues(value, status);
    }
  }

  /** Adds a response for each plain value in the type. */
  #addValues(type: ts.Type, chosen: string | number | undefined): void {
    const status = String(chosen ?? 200);
    const compiler = this.#compiler;
    if (isAnything(compiler, type)) return this.#addUnknown('its return type is any or unknown', status);
    const members = listAlternatives(compiler, type).filter(({ flags }) => !(flags & compiler.enums.TypeFlags.Never));
    const texts = members.filter((member) => findScalar(compiler, member) === String);
    // ReactNode and its kin are unions of an element and all that one can hold.
    const isNode = members.some(isJsxElementType) && members.some((member) => findScalar(compiler, member) === Boolean);
    if (isNode) return this.#add(status, 'text/html', { type: 'string' });
    const data: ts.Type[] = [];
    for (const member of members) {
      const ownName = findOwnName(compiler, member);
      const hasOwnStatus = isErrorType(compiler, member) || ownName === 'Reply' || ownName === 'Responded';
      if (hasOwnStatus || texts.includes(member)) continue;
      const isPage = ownName === 'Html' || isJsxElementType(member);
      if (isAbsent(compiler, member)) this.#add(String(chosen ?? 204));
      else if (isPage) this.#add(status, 'text/html', { type: 'string' });
      else if (this.#isBytes(member)) this.#add(status, 'application/octet-stream', {});
      else if (findBuiltInName(compiler, member) === 'Response') this.#addUnknown('it returns a fetch Response');
      else data.push(member);
    }
    // The type as a whole may have a name, which its members lack.
    const present = members.filter((member) => !isAbsent(compiler, member));
    const describe = (part: readonly ts.Type[]): Json =>
      part.length === present.length ? this.#schema.describe(type) : this.#schema.describeUnion(part);
    if (texts.length > 0) this.#add(status, 'text/plain', describe(texts));
    if (data.length > 0) this.#add(status, JSON_TYPE, describe(data));
  }

  #addReplies(handler: ts.Symbol | undefined): void {
    const compiler = this.#compiler;
    const origins = listOrigins(compiler, handler, {
      isWanted: (type) => findOwnName(compiler, type) === 'Reply',
      isMaker: ({ expression }) => isFromRoutemark(compiler, findSymbol(compiler, expression)),
    });
    for (const origin of origins) {
      if (origin === 'unseen') this.#addUnknown(UNSEEN_REPLY);
      else this.#addReply(origin);
    }
  }

  #addReply(call: ts.CallExpression): void {
    const { checker } = this.#compiler;
    const symbol = findSymbol(this.#compiler, call.expression);
    const [first, second] = [...(call.arguments ?? [])].map((argument) => checker.getTypeAtLocation(argument));
    const addAll = (status: ts.Type | undefined, fallback: string, type?: string, schema?: Json): void => {
      for (const each of this.#listStatuses(status, fallback)) this.#add(each, type, schema);
    };
    switch (symbol?.name) {
      case 'json':
        if (!first || isAnything(this.#compiler, first)) this.#warn('it gives json() a value of type any or unknown');
        return addAll(second, '200', JSON_TYPE, first ? this.#schema.describe(first) : {});
      case 'text':
        return addAll(second, '200', 'text/plain', { type: 'string' });
      case 'redirect':
        return addAll(second, '302');
      case 'sse':
        return this.#add('200', 'text/event-stream', { type: 'string' });
      case 'file':
        return this.#add('200', this.#findFileType(second) || ANY_TYPE, {});
      default:
        // new Reply(status, body)
        return addAll(first, '200', second && ANY_TYPE, {});
    }
  }

  #findFileType(options: ts.Type | undefined): string | false {
    const { checker } = this.#compiler;
    const property = options?.getProperty('type');
    if (!property) return false;
    // The property's own type is widened to string.
    const { initializer } = (this.#compiler.findDeclaration(property) ?? {}) as Partial<ts.PropertyAssignment>;
    const type = readLiteral(
      this.#compiler,
      initializer ? checker.getTypeAtLocation(initializer) : checker.getTypeOfSymbol(property),
    );
    const { lookup } = require('mime-types') as typeof import('mime-types');
    return typeof type === 'string' && (type.includes('/') ? type.split(';')[0]! : lookup(type));
  }

  #listStatuses(type: ts.Type | undefined, fallback: string): string[] {
    if (!type) return [fallback];
    return listAlternatives(this.#compiler, type).map((member) => {
      if (isAbsent(this.#compiler, member)) return fallback;
      return String(readLiteral(this.#compiler, member) ?? `${fallback[0]}XX`);
    });
  }

  #isBytes(type: ts.Type): boolean {
    if (BYTES.includes(findBuiltInName(this.#compiler, type) ?? '')) return true;
    return type.getProperties().some(({ name }) => name.startsWith('__@asyncIterator'));
  }

  #addUnknown(reason: string, status = '200'): void {
    this.#warn(`${reason}, so its response is any content`);
    this.#add(status, ANY_TYPE, {});
  }

  #add(status: string, mediaType?: string, schema: Json = {}): void {
    const byType = this.#found.get(status) ?? new Map<string, Json[]>();
    this.#found.set(status, byType);
    if (mediaType && !BODILESS.includes(status)) byType.set(mediaType, [...(byType.get(mediaType) ?? []), schema]);
  }
}

/** An element is never sent as JSON: the app's `render` makes a page of it. */
function isJsxElementType(type: ts.Type): boolean {
  const names = type.getProperties().map(({ name }) => name);
  const isNamedSo = JSX_TYPES.includes(type.getSymbol()?.name ?? '');
  return isNamedSo && ['type', 'props', 'key'].every((name) => names.includes(name));
}
