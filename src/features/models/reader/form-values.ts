import { isPlainObject } from '../../../engine/support/type-guards';
import { SCALARS } from '../../../engine/values/scalars';

/** An input that was left empty, or a group or list of which every one was. */
export function isBlank(sent: unknown): boolean {
  if (typeof sent === 'string') return sent === '';
  if (!Array.isArray(sent) && !isPlainObject(sent)) return false;
  const members = Object.values(sent);
  return members.length > 0 && members.every(isBlank);
}

/** `on` is what a ticked checkbox without a value sends. */
export function parseCheckbox(text: string): unknown {
  return text === 'on' || SCALARS.get(Boolean)!.parse(text);
}

/** The text of a ticked checkbox that came with its hidden field. Rails puts that before the box, ASP.NET after it. */
export function findTickedBox(sent: unknown): string | undefined {
  if (!Array.isArray(sent) || sent.length !== 2 || !sent.every((text) => typeof text === 'string')) return undefined;
  const hasHiddenField = sent.some((text) => text === '' || parseCheckbox(text) === false);
  return hasHiddenField ? sent.find((text) => parseCheckbox(text) === true) : undefined;
}
