import type { RouteInfo } from '../../core/app/route-info';
import { listFields } from '../../features/models/fields';
import type { Json } from '../../features/models/schema/json-schema';
import type { Declarations } from '../inspect/compiler/declarations';
import type { SchemaOutput } from './schemas';
import { SentReplies } from './sent-replies';

/** What only a compiler can tell. */
export class Inference {
  readonly #declarations: Declarations;

  constructor(declarations: Declarations) {
    this.#declarations = declarations;
  }

  /** `summary`, `description` and `deprecated`, from the handler's JSDoc. */
  describeHandler(route: RouteInfo): Json {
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
  describeResponses(route: RouteInfo, output: SchemaOutput, describeError: () => Json, namesSuccess: boolean): Json {
    const handler = this.#declarations.findHandler(route);
    if (!handler) return {};
    return new SentReplies(this.#declarations, route, output).describe(handler, describeError, namesSuccess);
  }

  /** Gives the new components of classes the JSDoc of their members. */
  describeMembers(output: SchemaOutput): void {
    const { schemas } = output;
    for (const [component, model] of schemas.classesByName) {
      const properties = (schemas.named.get(component)!.properties ?? {}) as Record<string, Json>;
      const instance = this.#declarations.findInstanceType(model.type);
      for (const { name, key } of listFields(model)) {
        const symbol = Object.hasOwn(properties, key) && instance?.getProperty(name);
        const description = symbol && this.#declarations.compiler.readDocumentation(symbol);
        if (description) properties[key] = { ...properties[key], description };
      }
    }
    schemas.classesByName.clear();
  }
}
