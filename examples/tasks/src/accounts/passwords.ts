import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

const SALT_BYTES = 16;
const KEY_BYTES = 64;
// One of the settings that OWASP recommends. Stored hashes depend on it.
const COST = { N: 2 ** 14, r: 8, p: 5 };

function deriveKey(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password, salt, KEY_BYTES, COST, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES).toString('hex');
  const key = await deriveKey(password, salt);
  return `${salt}:${key.toString('hex')}`;
}

/** Does the same work without a hash, so that the time does not show who has an account. */
export async function verifyPassword(password: string, hash = ''): Promise<boolean> {
  const [salt = '', stored = ''] = hash.split(':');
  const expected = Buffer.from(stored, 'hex');
  const key = await deriveKey(password, salt);
  return expected.length === key.length && timingSafeEqual(expected, key);
}
