import { join } from 'node:path';
import { createApp } from 'routemark';

export default createApp({ cwd: join(__dirname, '..'), pages: 'src/pages' });
