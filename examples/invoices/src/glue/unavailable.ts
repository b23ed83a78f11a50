import { HttpError } from 'routemark';

/** For the `catch` of a call to a server that may be down. */
export const unavailable = (server: string) => (cause: unknown) =>
  Promise.reject(new HttpError(503, `${server} is unavailable. Try again shortly`, { cause }));
