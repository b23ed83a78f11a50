import { Type } from 'class-transformer';
import { Body, Post } from 'routemark';
import { serve } from '../../support/serve';

class Owner {
  name = '';
}
class Settings {
  theme = 'light';
  tags = new Set<string>();
  @Type(() => Owner) owner = new Owner();
}

test('a request that changes the default of a body does not change it for the next', async () => {
  class Controller {
    @Post('/') save(@Body(Settings, { default: Object.assign(new Settings(), { theme: 'dark' }) }) settings: Settings) {
      const before = [settings instanceof Settings, settings.theme, [...settings.tags], settings.owner.name];
      settings.theme = 'red';
      settings.tags.add('private');
      settings.owner.name = 'ann';
      return before;
    }
  }
  const { json } = await serve({ controllers: [Controller] });
  expect(await json('/', { method: 'POST' })).toEqual([true, 'dark', [], '']);
  expect(await json('/', { method: 'POST' })).toEqual([true, 'dark', [], '']);
});
