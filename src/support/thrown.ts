/** The message of whatever was thrown, which need not be an Error. */
export function getMessage(thrown: unknown): string {
  const message = (thrown as { message?: unknown } | null)?.message;
  return typeof message === 'string' ? message : String(thrown);
}
