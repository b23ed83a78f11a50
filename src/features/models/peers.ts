import { getCode, getMessage } from '../../engine/support/thrown';

const MISSING_PEER = /^Cannot find (?:module|package) '?(tsyringe|class-transformer)\b/;

/** What to tell the user, if the error comes of a peer dependency that is not optional. */
export function explainMissingPeer(error: unknown): string | undefined {
  const name = getCode(error).endsWith('MODULE_NOT_FOUND') ? MISSING_PEER.exec(getMessage(error))?.[1] : undefined;
  if (!name) return undefined;
  const fix = 'Yarn installs no peer dependencies. Run: yarn add tsyringe class-transformer';
  return `routemark needs ${name}, which is not installed.\n${fix}`;
}
