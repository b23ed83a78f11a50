/** What a name such as `a[b][0]` may hold. Requests are read, and links are written, by the same rules. */
export const BRACKET_DEPTH = 8;
export const BRACKET_INDEX = 1000;
export const PROTOTYPE_KEYS: readonly string[] = ['__proto__', 'constructor', 'prototype'];
