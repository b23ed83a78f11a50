import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

// A folder of src/ imports only from those before it.
const layers = ['tools'];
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
      'import-x/no-restricted-paths': [
        'error',
        {
          zones: layers.map((layer, index) => ({
            target: `src/${layer}`,
            from: [...layers.slice(index + 1), 'index.ts'].map((later) => `src/${later}`),
            message: 'A layer imports only from the layers before it: see docs/architecture.md.',
          })),
        },
      ],
    },
  },
  {
    // Code that runs for each request.
    files: [
      'src/engine/{http,values,services}/**',
      'src/engine/transports/fetch/**',
      'src/engine/transports/node/{bridge,head,write-reply}.ts',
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
