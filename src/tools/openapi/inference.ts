import type { PlannedRoute } from '../../core/app/planned-route';
import { listFields } from '../../features/models/fields';
import { orNull, type Json } from '../../features/models/schema/json-schema';
import type { Declarations } from '../inspect/compiler/declarations';
import { findArrayItem, findTypeName, listAlternatives, readLiteral } from '../inspect/compiler/type-queries';
import type { SchemaOutput } from './schemas';
import { SentReplies } from './sent-replies';
import { SentSchema } from './sent-schema';
import type ts from 'typescript';

/** What only a compiler can tell. */
export class Inference {
  readonly #declarations: Declarations;

  constructor(declarations: Declarations) {
    this.#declarations = declarations;
  }

  /** `summary`, `description` and `deprecated`, from the handler's JSDoc. */
  describeHandler(route: PlannedRoute): Json {
    const { compiler } = this.#declarations;
    const symbol = this.#declarations.findHandler(route)?.symbol;
    if (!symbol) return {};
    const [summary = '', ...paragraphs] = compiler.readDocumentation(symbol).split(/\r?\n\s*\n/);
    return {
      ...(summary && { summary: summary.replace(/\s+/g, ' ') }),
      ...(paragraphs.length > 0 && { description: paragraphs.join('\n\n') }),
      ...(symbol.getJsDocTags(compiler.checker).some(({ name }) => name === 'deprecated') && { deprecated: true }),
    };
  }

  /** By status. Empty if the handler is not in the sources. */
  describeResponses(route: PlannedRoute, output: SchemaOutput, describeError: () => Json, namesSuccess: boolean): Json {
    const handler = this.#declarations.findHandler(route);
    if (!handler) return {};
    return new SentReplies(this.#declarations, route, output).describe(handler, describeError, namesSuccess);
  }

  /** Gives the new components of classes the JSDoc of their members, the names of their enums, and unrecorded types. */
  describeMembers(output: SchemaOutput): void {
    const { schemas } = output;
    const { compiler } = this.#declarations;
    for (const [component, model] of schemas.classesByName) {
      const properties = (schemas.named.get(component)!.properties ?? {}) as Record<string, Json>;
      const instance = this.#declarations.findInstanceType(model.type);
      for (const { name, key, transforms } of listFields(model)) {
        if (!Object.hasOwn(properties, key)) continue;
        const symbol = instance?.getProperty(name);
        // A @Transform has a warning of its own.
        const isUntyped = model.direction === 'output' && transforms.length === 0 && leavesOpen(properties[key]!);
        if (!symbol) {
          if (isUntyped) output.warn(`the type of ${model.type.name}.${name} is unknown. Name it with @Type`);
          continue;
        }
        const schema = isUntyped
          ? new SentSchema(this.#declarations, output).describe(compiler.checker.getTypeOfSymbol(symbol))
          : this.#nameEnum(properties[key]!, symbol, output);
        const description = compiler.readDocumentation(symbol);
        properties[key] = { ...schema, ...(description && { description }) };
      }
    }
    schemas.classesByName.clear();
  }

  /** @param parameter its name is that of an argument, of a member of one, or of a member of the controller */
  describeParameter(parameter: Json, route: PlannedRoute, output: SchemaOutput): Json {
    const schema = parameter.schema as Json | undefined;
    if (!schema?.enum && !schema?.items) return parameter;
    const { checker } = this.#declarations.compiler;
    const name = String(parameter.name);
    const given = this.#declarations.findHandler(route)?.signature.getParameters() ?? [];
    const holders = given.map((each) => checker.getTypeOfSymbol(each));
    const controller = route.controller && this.#declarations.findInstanceType(route.controller);
    const members = [...holders, controller].map((holder) => holder?.getProperty(name));
    const symbol = [...given, ...members].find((each) => each?.name === name);
    return symbol ? { ...parameter, schema: this.#nameEnum(schema, symbol, output) } : parameter;
  }

  /** A list of values becomes a reference, if the declared type has a name and just those values. */
  #nameEnum(schema: Json, symbol: ts.Symbol, output: SchemaOutput): Json {
    const { compiler } = this.#declarations;
    const { enum: values, type: _type, ...rest } = (schema.items ?? schema) as Json;
    if (!Array.isArray(values)) return schema;
    const declared = compiler.checker.getNonNullableType(compiler.checker.getTypeOfSymbol(symbol));
    const type = findArrayItem(compiler, declared) ?? declared;
    const literals = listAlternatives(compiler, type).map((member) => readLiteral(compiler, member));
    const isSame = String(literals.sort()) === String(values.filter((value) => value !== null).sort());
    if (!isSame || !findTypeName(compiler, type)) return schema;
    const reference = new SentSchema(this.#declarations, output).describe(type);
    const named = { ...(values.includes(null) ? orNull(reference) : reference), ...rest };
    return schema.items ? { ...schema, items: named } : named;
  }
}

/** Whether it says nothing of a value, or of the items of a collection. */
function leavesOpen(schema: Json): boolean {
  return Object.keys(schema.items ?? schema.additionalProperties ?? schema).length === 0;
}
