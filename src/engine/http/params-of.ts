type Delimiter = ':' | '}' | ']' | '[' | '{' | '/' | '?' | '.' | '\\';

/** Splits a leading name from the rest. */
type TakeName<Text, Name extends string = ''> = Text extends `${infer Char}${infer Rest}`
  ? Char extends Delimiter
    ? [Name, Text]
    : TakeName<Rest, `${Name}${Char}`>
  : [Name, ''];

/** What follows the bracket that closes a parameter. */
type AfterClose<Text, Open extends 0[] = []> = Text extends `\\${string}${infer Rest}`
  ? AfterClose<Rest, Open>
  : Text extends `${infer Char}${infer Rest}`
    ? Char extends '{' | '['
      ? AfterClose<Rest, [0, ...Open]>
      : Char extends '}' | ']'
        ? Open extends [0, ...infer Outer extends 0[]]
          ? AfterClose<Rest, Outer>
          : Rest
        : AfterClose<Rest, Open>
    : '';

type NameIn<Text> = TakeName<Text>[0];
type IsParam<Text> = TakeName<Text> extends [`${string}${infer _}`, `${']' | ':'}${string}`] ? true : false;

/** The parameter that a text starts with: its name, whether it is optional, and the rest. */
type LeadingParam<Text> = Text extends `[[...${infer Name}]]${infer Rest}`
  ? [Name, false, Rest]
  : Text extends `[[${'d' | 'w' | 's' | 'a' | 'h'}:${infer Name}]]${infer Rest}`
    ? [Name, false, Rest]
    : Text extends `[?${infer Inner}`
      ? [NameIn<Inner>, true, AfterClose<Inner>]
      : Text extends `{${infer Inner}`
        ? [NameIn<Inner>, false, AfterClose<Inner>]
        : Text extends `/:${infer Inner}`
          ? [NameIn<Inner>, TakeName<Inner>[1] extends `?${string}` ? true : false, TakeName<Inner>[1]]
          : Text extends `[[${infer Inner}`
            ? TakeName<Inner> extends [infer Name, `]]${infer Rest}`]
              ? [Name, false, Rest]
              : undefined
            : Text extends `[${infer Inner}`
              ? IsParam<Inner> extends true
                ? [NameIn<Inner>, false, AfterClose<Inner>]
                : undefined
              : undefined;

type Read<Text, Depth extends 0[] = [], Always extends string = never, Maybe extends string = never> =
  LeadingParam<Text> extends [infer Name extends string, infer Optional, infer Rest]
    ? [Optional, Depth] extends [false, []]
      ? Read<Rest, Depth, Always | Name, Maybe>
      : Read<Rest, Depth, Always, Maybe | Name>
    : Text extends `\\${string}${infer Rest}`
      ? Read<Rest, Depth, Always, Maybe>
      : Text extends `${infer Char}${infer Rest}`
        ? [Char, Depth] extends [']', [0, ...infer Outer extends 0[]]]
          ? Read<Rest, Outer, Always, Maybe>
          : Read<Rest, Char extends '[' ? [0, ...Depth] : Depth, Always, Maybe>
        : { [Name in Always]: string } & { [Name in Maybe]?: string };

/** The `params` of a path: `{ id: string; page?: string }` for `/users/{id}[/{page}]`. */
export type ParamsOf<Path extends string> = string extends Path ? Record<string, string> : Read<Path>;
