export const EXPLORER_PATH = '/_routemark';
export const DOCS_PATH = `${EXPLORER_PATH}/docs`;
export const ERRORS_PATH = `${EXPLORER_PATH}/errors`;

/** The label of the middleware that `--dev` puts around the app. The pages leave it out of a route's middleware. */
export const DEV_MIDDLEWARE = 'routemark serve --dev';
