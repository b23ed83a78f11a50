export { Router } from './routing/router';
