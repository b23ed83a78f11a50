import { HttpError } from 'routemark';

/** For the `catch` of a call to a server that may be down. The cause is for the log, and not for the client. */
export const unavailable = (server: string) => (cause: unknown) => {
  console.error(`${server}: ${cause}`);
  throw new HttpError(503, `${server} is unavailable. Try again shortly`, { cause });
};
