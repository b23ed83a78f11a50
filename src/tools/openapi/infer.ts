import type { App } from '../../core/app/app';
import type { Compiler } from '../inspect/compiler/compiler';
import { Declarations } from '../inspect/compiler/declarations';
import { withCompiler } from '../inspect/compiler/with-compiler';
import { buildDocument, findInfo, type OpenApiDocument } from './document';
import type { Inference } from './inference';
import { SentReplies } from './sent-replies';
import { SentSchema } from './sent-schema';

/**
 * The app's document, with what the project's compiler knows of it.
 * @param info overrides the app's own
 */
export async function inferOpenApi(app: App, info: object = {}): Promise<OpenApiDocument> {
  await app.preload();
  return withCompiler(app, 'return types and JSDoc are left out of the document', (compiler) =>
    buildDocument(app, { ...findInfo(app), ...info }, {}, compiler && createInference(compiler)),
  );
}

function createInference(compiler: Compiler): Inference {
  const declarations = new Declarations(compiler);
  return {
    describeHandler(plan) {
      const symbol = declarations.findHandler(plan)?.symbol;
      if (!symbol) return {};
      const [summary = '', ...paragraphs] = compiler
        .readDocumentation(symbol)
        .trim()
        .split(/\r?\n\s*\n/);
      return {
        ...(summary && { summary: summary.replace(/\s+/g, ' ') }),
        ...(paragraphs.length > 0 && { description: paragraphs.join('\n\n') }),
        ...(symbol.getJsDocTags(compiler.checker).some(({ name }) => name === 'deprecated') && { deprecated: true }),
      };
    },

    describeResponses(plan, output, describeError) {
      const handler = declarations.findHandler(plan);
      if (!handler) return {};
      const schema = new SentSchema(compiler, declarations, output);
      return new SentReplies(compiler, schema, output.warn).describe(handler, describeError);
    },

    describeMember(type, name) {
      const symbol = declarations.findInstanceType(type)?.getProperty(name);
      return (symbol && compiler.readDocumentation(symbol).trim()) || undefined;
    },
  };
}
