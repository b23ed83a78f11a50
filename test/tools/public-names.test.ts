import { join, relative, sep } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../support/child';

const SRC = join(ROOT, 'src');
const TOOLS = ['otel/index', 'openapi/serve-docs', 'openapi/docs-routes', 'openapi/swagger-ui'].map(
  (name) => `tools/${name}.ts`,
);
/** They know nothing of an app: type guards, checks of options, finding a peer, and sorting. */
const HELPERS = /^engine\/support\/|^(checkOptions|MIDDLEWARE|requireFromProject|findPeer|putDefaultFirst)$/;

test('routemark/otel and serveDocs use only what a user has, but for the files in a bundle', () => {
  const entries = ['index.ts', 'tools/openapi/index.ts'];
  const options = { module: ts.ModuleKind.Node16, target: ts.ScriptTarget.ES2023, strict: true };
  const program = ts.createProgram(
    [...entries, ...TOOLS].map((file) => join(SRC, file)),
    options,
  );
  const checker = program.getTypeChecker();
  const getFile = (file: string) => program.getSourceFile(join(SRC, file))!;
  const follow = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exported = entries.flatMap((file) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(getFile(file))!).map(follow),
  );

  const found = new Set<string>();
  function visit(node: ts.Node): void {
    if (ts.isImportSpecifier(node)) {
      const symbol = follow(checker.getSymbolAtLocation(node.name)!);
      const file = relative(SRC, symbol.declarations![0]!.getSourceFile().fileName).replaceAll(sep, '/');
      const isOpen = exported.includes(symbol) || TOOLS.includes(file) || file.startsWith('..');
      if (!isOpen && !HELPERS.test(file) && !HELPERS.test(symbol.name)) found.add(symbol.name);
    } else if (ts.isIdentifier(node)) {
      const member = ts.isObjectBindingPattern(node.parent.parent)
        ? checker.getTypeAtLocation(node.parent.parent).getProperty(node.text)
        : checker.getSymbolAtLocation(node);
      if (member?.getJsDocTags().some(({ name }) => name === 'internal')) found.add(node.text);
    }
    ts.forEachChild(node, visit);
  }
  TOOLS.map(getFile).forEach(visit);
  expect([...found].sort()).toEqual(['bundle', 'projectFiles']);
});
