export function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** `InvalidSymbol` as `invalid symbol`. */
export function spellOut(code: string): string {
  return code.replace(/\B[A-Z]/g, ' $&').toLowerCase();
}
