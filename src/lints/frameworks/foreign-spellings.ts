import { NAME_PATTERNS } from '../../engine/pattern/types';

/**
 * A spelling of another router that parses here, but means something else. Those that do not parse are errors already.
 * In the text that `find` searches, each character of an escape or of a parameter of ours is a `\0`.
 */
export interface ForeignSpelling {
  readonly find: RegExp;
  /** Gets the groups of `find`, as the user wrote them. */
  readonly advise: (...groups: string[]) => string;
}

const NAME = '[\\p{L}_][\\p{L}\\d_]*';
// After a word or a parameter, a colon starts a custom verb, as in `/users:search`. These names are no verbs.
const NOUN = 'id|\\w+_id|[a-z]+I[dD]|name|slug|uuid|version|major|minor|number|num|page|year|lang|locale|format|ext';
const REST = '[[...rest]]';

/** Our requirements for the constraints of ASP.NET, the converters of Flask and the usual matchers of SvelteKit. */
export const CONSTRAINTS: ReadonlyMap<string, string> = new Map([
  ...['int', 'integer', 'long', 'min', 'max', 'range'].map((name) => [name, '::int'] as const),
  ...['float', 'double', 'decimal'].map((name) => [name, '::number'] as const),
  ...['string', 'str', 'required', 'nonfile', 'datetime'].map((name) => [name, ''] as const),
  ['guid', '::uuid'],
  ['uuid', '::uuid'],
  ['bool', ':true|false'],
  ['path', ':.+'],
]);

function spell(source: string, advise: ForeignSpelling['advise']): ForeignSpelling {
  return { find: new RegExp(source, 'du'), advise };
}

function writeParameter(name: string, constraint = ''): string {
  return `Write {${name}${CONSTRAINTS.get(constraint) ?? ''}}`;
}

const FLASK = spell(`<(?:(\\w+)(?:\\([^)]*\\))?:)?(${NAME})>`, (converter, name) => writeParameter(name, converter));

export const PATH_SPELLINGS: readonly ForeignSpelling[] = [
  FLASK,
  spell('^/?https?://([^/]+)', (host) => `Write the path alone, with the field host: '${host}'`),
  // Nest and Rails make one slash of two, which a prefix that ends in a slash often brings.
  spell('(?<!:)//', () => 'Write one slash'),
  // ASP.NET
  spell('(?:^|/)~/', () => 'Leave out "~/", and keep the route out of a group that has a path'),
  // Next, Astro and SvelteKit
  spell(`\\[\\.\\.\\.(${NAME})\\]`, (name) => `Write [[...${name}]]`),
  spell(`\\[\\[([dwsah])=(${NAME})\\]\\]`, (prefix, name) => `Write [[${prefix}:${name}]]`),
  spell(`(?<=/\\[?)\\[(${NAME})=(\\w+)\\]`, writeParameter),
  spell('\\[[xu]\\+([\\da-f]{2,4})\\]', (code) => `Write \\${String.fromCharCode(parseInt(code, 16))}`),
  spell('(?<=/)\\((?:\\.{1,3}|[\\w-]+(?=\\)(?:/|$)))\\)', () => 'Leave it out: every segment is part of the URL'),
  // These brackets are left in the text only under `squareBrackets: 'optional'`.
  spell(`(?<=^|/)\\[(${NAME}(?:-\\w+)*)\\](?=$|[/.\\]])`, (name) => writeParameter(name)),
  spell(`(?<=[-_.@/])\\[(${Object.keys(NAME_PATTERNS).join('|')})\\]`, (name) => writeParameter(name)),
  // Rails
  spell(`\\(([/.]):(${NAME})\\)`, (separator, name) => `Write [${separator}{${name}}]`),
  spell('\\(([/.][\\w\\0/-]+)\\)', (part) => `Write [${part}]`),
  // Express, Fastify and Nest
  spell(`(?<=[^/]-|[.@~,;=_]|(?:^|[/.-])\\p{L}):(${NAME})`, (name) => writeParameter(name)),
  spell(`(?<=[^/:]):(${NOUN})(?![\\p{L}\\d_])`, (name) => writeParameter(name)),
  spell('(?<=\\w|\\0)::(?=\\p{L})', () => 'Write one colon'),
  spell('\\(\\.[*+]\\??\\)|\\.\\*', () => `Write ${REST} for the rest of the path`),
  spell('\\(([\\w-]+)\\)\\?', (text) => `Write [\\${text}] for optional text`),
  spell('\\(([^()]*(?:[|*[]|\\+(?=\\)))[^()]*)\\)', (regex) => `Write {name:${regex}}`),
  spell('\\*+', () => `Write {name} for a part of a segment, or ${REST} for the rest of the path`),
  spell('(?<=^/?)\\^|(?<=[\\w\\0])\\$$', () => 'Leave it out: a path is no regular expression, and matches as a whole'),
  spell('\\?([\\w-]+)=.*', (name) => `End the path before "?", and read the value with @QueryParam('${name}')`),
  spell('\\?', () => 'Write [/part] or /[?name] for what is optional, and read a query with @QueryParam'),
  spell('#.*', () => 'End the path before "#": clients send no fragment'),
];

export const HOST_SPELLINGS: readonly ForeignSpelling[] = [
  FLASK,
  // Nest
  spell(`:(${NAME})`, (name) => writeParameter(name)),
  spell(`(?<=^|\\.)\\[(${NAME})\\](?=\\.)`, (name) => writeParameter(name)),
  spell(':\\0+$', () => 'Leave the port out, and any port matches'),
  spell('[()^$+?]', () => 'Write {name:regex} for a part that varies, or [www.] for an optional one'),
  spell('[,|]', () => "Write several hosts as an array: ['a.example.com', 'b.example.com']"),
];

/** These search the path of a page, in which `:` and `*` of the file's name have a backslash before them. */
export const PAGE_SPELLINGS: readonly ForeignSpelling[] = [
  // SvelteKit, then Next
  spell('(?<=/)\\+(?:page|server)(?:[.@][^/]*)?$', () => 'Name the file index'),
  spell('(?<=/)(?:page|route)$', () => 'Name the file index'),
  spell('(?<=/)(?:\\+(?:layout|error)(?:[.@][^/]*)?|layout)$', () => 'Start the name with "_" if it is no page'),
  spell('(?<=/)\\([\\w-]+\\)(?=/)', () => 'Move its files up: every folder is part of the URL'),
  spell(`(?<=/)(?:\\\\:|<(?:\\w+\\\\:)?)(${NAME})>?`, (name) => `Write [[${name}]]`),
  spell('(?<=/)\\\\\\*[^/]*', () => `Write ${REST}`),
  spell('(?<=[^/])\\.(?:all|any)$', () => 'Leave it out: a page without a method in its name takes every method'),
];

const EVERY_METHOD = "Leave the method out, or write '*', for every method";
const SOCKET = 'Write @Upgrade for a WebSocket';

export const METHOD_SPELLINGS: ReadonlyMap<string, string> = new Map([
  ['ALL', EVERY_METHOD],
  ['ANY', EVERY_METHOD],
  ['DEL', "Write 'DELETE'"],
  ['WS', SOCKET],
  ['WEBSOCKET', SOCKET],
]);
