export { openApi, type OpenApiDocument, type OpenApiInfo } from './document';
