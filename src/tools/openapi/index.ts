import '../../preset';

export { openApi, type OpenApiDocument, type OpenApiInfo } from './document';
export { serveDocs, type DocsOptions } from './serve-docs';
