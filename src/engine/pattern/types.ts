/** Bermuda's patterns. In the square form, `[id]`, a parameter of one of these names takes it. */
export const NAME_PATTERNS: Readonly<Record<string, string>> = {
  id: '\\d+',
  slug: '[a-z0-9-]+',
  uuid: '[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}',
  any: '.+',
  alpha: '[a-zA-Z]+',
  alnum: '[a-zA-Z0-9]+',
  year: '[12]\\d{3}',
  month: '0[1-9]|1[0-2]',
  day: '0[1-9]|[12]\\d|3[01]',
  locale: '[a-z]{2}(_[A-Z]{2})?',
  version: 'v?\\d+(\\.\\d+)*',
  date: '\\d{4}-\\d{2}-\\d{2}',
};

const UUID = '[0-9A-Fa-f]{8}-[0-9A-Fa-f]{4}-[0-9A-Fa-f]{4}-[0-9A-Fa-f]{4}-[0-9A-Fa-f]{12}';

/** The types of `{name::type}`. Where both systems have a name, Berlioz's pattern holds here. */
export const TYPES: Readonly<Record<string, string>> = {
  ...NAME_PATTERNS,
  int: '\\d+',
  float: '\\d+(\\.\\d+)',
  number: '-?\\d+(\\.\\d+)?',
  uuid: UUID,
  uuid4: UUID,
  slug: '[a-z0-9]+(?:-[a-z0-9]+)*',
  md5: '[0-9a-fA-F]{32}',
  sha1: '[0-9a-fA-F]{40}',
  domain: '([a-zA-Z0-9]([a-zA-Z0-9\\-]{0,61}[a-zA-Z0-9])?\\.)+[a-zA-Z]{2,6}',
};

/** Darken's prefixes, as in `[[d:id]]`. */
export const PREFIX_PATTERNS: Readonly<Record<string, string>> = {
  d: '[0-9]+',
  w: '[a-zA-Z0-9]+',
  s: '[a-zA-Z0-9-]+',
  a: '[a-zA-Z]+',
  h: '[a-fA-F0-9]+',
};

export const NUMERIC_TYPES: ReadonlySet<string | undefined> = new Set(['int', 'float', 'number']);
