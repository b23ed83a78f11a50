import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

// Each of these imports only from those before it.
const sides = ['engine', 'core', 'features', 'lints', 'preset.ts', 'tools', 'index.ts'];
// The features that a feature, or the lints, may import. Any other is closed to it.
const usedFeatures = {
  'features/cache': ['bundle', 'imports'],
  'features/diagnostics': ['imports'],
  'features/express': ['running'],
  'features/factories': ['diagnostics'],
  'features/files': ['conditions', 'running'],
  'features/headers': ['running'],
  'features/links': ['models'],
  'features/models': ['multipart'],
  'features/reach': ['regex'],
  'features/route-files': ['imports'],
  'features/websocket': ['running'],
  lints: ['imports', 'models'],
};
const features = readdirSync(join(import.meta.dirname, 'src/features')).map((name) => `features/${name}`);
const zones = [
  ...sides.slice(0, -1).map((side, index) => ({
    target: `src/${side}`,
    from: sides.slice(index + 1).map((later) => `src/${later}`),
    message: `Imports go one way: ${sides.join(' < ')}. See docs/architecture.md.`,
  })),
  { target: 'src/index.ts', from: 'src/tools', message: 'The main entry loads no tool.' },
  ...[...features, 'lints'].map((room) => ({
    target: `src/${room}`,
    from: 'src/features',
    except: [basename(room), ...(usedFeatures[room] ?? [])].map((name) => `./${name}`),
    message: 'A feature imports another only if usedFeatures in eslint.config.mjs names the pair.',
  })),
];
const extensions = ['.ts', '.mts', '.js', '.json'];

export default ts.config(
  { ignores: ['**/dist', '**/node_modules', 'coverage', '**/.cache'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      // Heavy dependencies load on first use, in synchronous code.
      '@typescript-eslint/no-require-imports': 'off',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ['src/**/*.{ts,mts}'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': extensions,
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts', '.mts'] },
      'import-x/resolver-next': [createNodeResolver({ extensions })],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // What has to be read twice.
      curly: ['error', 'multi-line'],
      'no-multi-assign': 'error',
      'no-nested-ternary': 'error',
      'no-return-assign': ['error', 'always'],
      'no-sequences': ['error', { allowInParentheses: false }],
      'no-void': 'error',
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
    },
  },
  {
    // Code that runs for each request.
    files: [
      'src/engine/{http,values,services}/**',
      'src/engine/transports/fetch/**',
      'src/engine/transports/node/{head,write-reply}.ts',
      'src/core/{controllers,app}/**',
      'src/features/{models,express,multipart,files,sse,factories}/**',
      'src/tools/otel/**',
    ],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'AssignmentExpression[operator="="][left.type="MemberExpression"] > :function.right',
          message:
            'Name the function first. V8 puts one that is assigned to a property in old space, where it keeps its ' +
            'request alive until a full collection. That can halve the throughput.',
        },
      ],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
