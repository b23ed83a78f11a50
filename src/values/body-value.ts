import { VALUE_RULES } from '../decorators/value-options';
import { fault } from '../errors/faults';
import { HttpError } from '../errors/http-errors';
import { checkOptions } from '../errors/option-errors';
import type { Context } from '../http/context';
import { decodeBodyText, parseMediaType, type MediaType } from '../http/request/media-type';
import { Binding } from '../models/bind-body';
import { isBodyClass, Shape } from '../models/body-shape';
import { invalidBody, toIssues } from '../models/standard-schema';
import type { Rules } from '../support/option-rules';
import { andThen } from '../support/promises';
import { copyDefault, type DeclaredValue, type ValuePlan } from './value-plan';

const BODY_RULES: Rules = {
  ...VALUE_RULES,
  type: ['a class, or one in brackets', (value) => typeof [value].flat()[0] === 'function'],
};

export function planBodyValue(site: DeclaredValue): ValuePlan {
  const { declaration, declaredType, place } = site;
  const { options } = declaration;
  checkOptions('@Body option', BODY_RULES, options, place);
  const absent = (): unknown => {
    if (options.default === undefined && !options.optional) throw new HttpError(400, 'The request needs a body.');
    return copyDefault(options.default);
  };
  const plan = (type: unknown, read: ValuePlan['read']): ValuePlan => ({
    ...site,
    type,
    isAsync: true,
    read,
    settle: (value) => value,
  });
  /** Reads JSON or a form, and refuses the rest. */
  const fromData = (convert: (data: unknown, media: MediaType) => unknown) => (ctx: Context) => {
    const media = parseMediaType(ctx.exchange.header('content-type'));
    if (media.kind !== 'text' && media.kind !== 'bytes') {
      return ctx.body().then((data) => (data === undefined ? absent() : convert(data, media)));
    }
    return (ctx.exchange.consumed ? ctx.body() : ctx.bytes()).then((sent) => {
      if (sent === undefined || (sent as Buffer).length === 0) return absent();
      throw new HttpError(
        415,
        `The body cannot be read from ${media.type || 'an unnamed media type'}. Send application/json or a form.`,
      );
    });
  };

  const { schema } = options;
  if (schema) {
    const validate = (data: unknown): unknown =>
      andThen(schema['~standard'].validate(data), (result) => {
        if (result.issues) throw invalidBody(toIssues(result));
        return result.value;
      });
    return plan(undefined, fromData(validate));
  }

  const type: unknown = options.type ?? (declaredType === Object ? undefined : declaredType);
  const [item] = [type].flat();
  if (item === Object) {
    return plan(
      Object,
      fromData((data) => data),
    );
  }
  if (type === Buffer || type === Uint8Array) {
    return plan(Buffer, (ctx) => ctx.bytes().then((bytes) => (bytes.length > 0 ? bytes : absent())));
  }
  if (type === String) {
    const read = async (ctx: Context): Promise<unknown> => {
      const parsed = ctx.exchange.consumed?.body;
      const text =
        typeof parsed === 'string'
          ? parsed
          : decodeBodyText(await ctx.bytes(), parseMediaType(ctx.header('content-type')));
      return text === '' ? absent() : text;
    };
    return plan(String, read);
  }
  if (!isBodyClass(item)) {
    const problem =
      type && type !== Array
        ? `cannot be read as ${(item as () => void).name}`
        : 'has a type that cannot be seen (no type metadata, an interface, a union or an array)';
    const fix =
      'Name a class, as in @Body(NewPost) or @Body([NewPost]), or a schema. @Body(Object) asks for unchecked data.';
    throw fault('ERR_VALUE', `@Body ${problem}`, place(), fix);
  }
  const shape = new Shape(item, place);
  const bind = (data: unknown, { kind }: MediaType): unknown => {
    const binding = new Binding(kind !== 'json');
    return binding.validated(Array.isArray(type) ? binding.list(shape, data) : binding.instance(shape, data));
  };
  return plan(Array.isArray(type) ? [shape] : shape, fromData(bind));
}
